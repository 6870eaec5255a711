"""How long after a time limit the whole process ends, on the slowest files of each class."""

import argparse
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from measure import EXACTOPT, measure, print_header, print_row
from scaling import table

SLOWEST = {
    "hard-lp": ["dbic1", "lpl1", "gen4", "world", "ken-18"],
    "maros-meszaros": ["CVXQP1_L", "CVXQP2_L", "CVXQP3_L", "DTOC3", "AUG2DCQP"],
    "sdplib": ["gpp500-1", "gpp500-2", "gpp500-4", "maxG51", "maxG11"],
}
TABLE_SIDES = (1000, 1250, 1500, 1750, 2000)


def tables(folder: Path) -> Iterator[Path]:
    for side in TABLE_SIDES:
        (path := folder / f"table-{side}.csv").write_text("\n".join(table(side**2, random.Random(0))))
        yield path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of the public sets")
    parser.add_argument("--limits", type=float, nargs="+", default=[1, 5, 20])
    arguments = parser.parse_args()
    print_header("files", "limit s", "allowed s", "longest s", "outcomes")
    with tempfile.TemporaryDirectory() as scratch:
        sets = {name: [next((arguments.data / name).glob(f"{f}.*")) for f in files] for name, files in SLOWEST.items()}
        for name, paths in (sets | {"transport tables": list(tables(Path(scratch)))}).items():
            for limit in arguments.limits:
                runs = [measure([*EXACTOPT, "solve", p, "--json", f"--time-limit={limit}"], limit + 60) for p in paths]
                outcomes = Counter(run.json().get("status", "failed") for run in runs)
                shown = ", ".join(f"{count} {status}" for status, count in sorted(outcomes.items()))
                print_row(name, f"{limit:g}", f"{1.1 * limit + 1:g}", max(run.seconds for run in runs), shown)


if __name__ == "__main__":
    main()
