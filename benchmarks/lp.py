"""Time exactopt beside exact SoPlex and QSopt_ex, whichever are on the PATH, as whole processes."""

import csv
import re
import shutil
import statistics
import sys
from dataclasses import dataclass
from pathlib import Path

from measure import EXACTOPT, FileResults, Measurement, folder_arguments, measure, unpacked_files

EXACT_SOPLEX = ["--readmode=1", "--solvemode=2", "-f0", "-o0", "--int:syncmode=1", "--int:checkmode=2"]
# For each peer: its options, and what it prints when it has reached a conclusion.
PEERS = {
    "soplex": (EXACT_SOPLEX, r"problem is solved"),
    "esolver": ([], r"Problem Solved Exactly|Problem Is Infeasible|Problem Is Unbounded"),
}
HIGHS_ALONE = "import sys, highspy; solver = highspy.Highs(); solver.readModel(sys.argv[1]); solver.run()"
# Our own run may pass the cap by this factor, to show what it needs. The totals count the cap.
PATIENCE = 5


@dataclass(frozen=True)
class Pair:
    """Seconds, where a time-out or a failure counts as the cap."""

    ours: float
    theirs: float
    they_failed: bool = False


def run_peer(peer: str, path: Path, timeout: float) -> Measurement | None:
    options, concluded = PEERS[peer]
    options = [*options, "-L"] if peer == "esolver" and path.suffix.lower() == ".lp" else options
    run = measure([peer, *options, path], timeout, path.parent)
    return run if run.timed_out or re.search(concluded, run.output, re.IGNORECASE) else None


def peer_cells(ours: Measurement, theirs: Measurement | None) -> list[str]:
    if theirs is None:
        return ["failed", "", ""]
    more, less = (">", "<") if theirs.timed_out else ("", "")
    return [f"{more}{theirs.seconds:.2f}", f"{theirs.megabytes:.0f}", f"{less}{ours.seconds / theirs.seconds:.2f}"]


def large_files(folder: Path) -> set[str]:
    """Those that the folder's own list calls large: floats solve them, so HiGHS alone is a fair measure."""
    if not (listing := folder / "expected.tsv").exists():
        return set()
    rows = csv.DictReader(listing.read_text().splitlines(), delimiter="\t")
    return {row["file"].removesuffix(".gz") for row in rows if row.get("kind") == "large"}


def start_up_ratio(path: Path) -> float:
    imports = [sys.executable, "-c", "import numpy, highspy, flint"]
    pairs = [(measure([*EXACTOPT, "solve", path], 60).seconds, measure(imports, 60).seconds) for _ in range(9)]
    return statistics.median(ours / base for ours, base in pairs)


def totals(pairs: list[Pair]) -> str:
    ours, theirs = sum(pair.ours for pair in pairs), sum(pair.theirs for pair in pairs)
    return f"{ours:.1f} s against {theirs:.1f} s on {len(pairs)} files, ratio {ours / theirs:.3f}"


def summarise(peer: str, pairs: list[Pair]) -> None:
    wins = [pair.ours < pair.theirs for pair in pairs if pair.theirs > 2]
    print(f"{peer}: {totals(pairs)}; exactopt wins {sum(wins)} of the {len(wins)} where {peer} needs over 2 s")
    if 0 < len(others := [pair for pair in pairs if not pair.they_failed]) < len(pairs):
        print(f"{peer}, without the files on which it fails: {totals(others)}")


def main() -> None:
    arguments = folder_arguments(__doc__, timeout=120)
    cap, large = arguments.timeout, large_files(arguments.folder)
    pairs: dict[str, list[Pair]] = {peer: [] for peer in PEERS if shutil.which(peer)}
    smallest, total, memory, over_floats = (float("inf"), "", 0.0), 0.0, 0.0, []
    titles = [
        title
        for peer in [*pairs, *(["HiGHS"] if large else [])]
        for title in (f"{peer} s", f"{peer} MB", f"{peer} ratio")
    ]
    results = FileResults(arguments.output, "file", "status", "exactopt s", "MB", *titles)
    for path in unpacked_files(arguments, ".mps", ".lp"):
        ours, cells = measure([*EXACTOPT, "solve", path, "--json"], PATIENCE * cap), []
        counted = min(ours.seconds, cap) if ours.json().get("verified") else cap
        for peer, timed in pairs.items():
            theirs = run_peer(peer, path, cap)
            cells += peer_cells(ours, theirs)
            timed.append(Pair(counted, min(theirs.seconds, cap) if theirs else cap, theirs is None))
        if path.name in large:
            floats = measure([sys.executable, "-c", HIGHS_ALONE, path], cap)
            cells += peer_cells(ours, floats)
            over_floats.append(ours.seconds / floats.seconds)
        cells += [""] * (len(titles) - len(cells))
        results.add(path.stem, ours.json().get("status", "failed"), ours.seconds, round(ours.megabytes), *cells)
        total, memory = total + ours.seconds, max(memory, ours.megabytes)
        if path.stat().st_size < min(smallest[0], 20_000):
            smallest = (path.stat().st_size, path.stem, start_up_ratio(path))
    results.save()
    print(f"\nexactopt: {total:.1f} s in all, at most {memory:.0f} MB")
    for peer, timed in pairs.items():
        if timed:
            summarise(peer, timed)
    if over_floats:
        print(f"HiGHS alone, on {len(over_floats)} large files: median ratio {statistics.median(over_floats):.2f}")
    if smallest[1]:
        print(f"{smallest[1]}, the smallest file: {smallest[2]:.2f} times `import numpy, highspy, flint`")


if __name__ == "__main__":
    main()
