"""Time exactopt, checking included, beside csdp if it is on the PATH, and show the proved widths beside VSDP's."""

import csv
import shutil
import statistics
from pathlib import Path

from flint import fmpq

from measure import EXACTOPT, FileResults, folder_arguments, measure, unpacked_files


def published_widths(folder: Path) -> dict[str, str]:
    if not (folder / "expected.tsv").exists():
        return {}
    with open(folder / "expected.tsv") as table:
        return {
            row["file"].partition(".")[0]: row.get("vsdp_width", "") for row in csv.DictReader(table, delimiter="\t")
        }


def bounds_cells(answer: dict[str, str | None]) -> list[str]:
    lower, upper = (fmpq(text) if (text := answer.get(key)) else None for key in ("lower", "upper"))
    if lower is not None and upper is not None:
        return [f"{float(upper):.10g}", f"{float((upper - lower) / max(1, (abs(upper) + abs(lower)) / 2)):.1e}"]
    sides = [f"{sign} {float(side):.10g}" for sign, side in (("≥", lower), ("≤", upper)) if side is not None]
    return ["".join(sides), "inf" * len(sides)]


def main() -> None:
    arguments = folder_arguments(__doc__, timeout=900)
    widths, ratios, longest, memory = published_widths(arguments.folder), [], 0.0, 0.0
    results = FileResults(
        arguments.output, "file", "status", "optimum", "width", "VSDP's width", "exactopt s", "MB", "csdp s", "ratio"
    )
    for path in unpacked_files(arguments, ".dat-s"):
        ours, peer = measure([*EXACTOPT, "solve", path, "--json"], arguments.timeout), ["", ""]
        if shutil.which("csdp"):
            theirs = measure(["csdp", path], arguments.timeout, path.parent)
            peer = [f"{'>' * theirs.timed_out}{theirs.seconds:.2f}", f"{ours.seconds / theirs.seconds:.2f}"]
            ratios += [ours.seconds / theirs.seconds] if theirs.seconds >= 1 else []
        status, cells = ours.json().get("status", "failed"), bounds_cells(ours.json())
        results.add(path.stem, status, *cells, widths.get(path.stem, ""), ours.seconds, round(ours.megabytes), *peer)
        longest, memory = max(longest, ours.seconds), max(memory, ours.megabytes)
    results.save()
    print(f"\nexactopt: at most {longest:.0f} s and {memory:.0f} MB")
    if ratios:
        print(f"median ratio on the {len(ratios)} files where csdp needs 1 s or more: {statistics.median(ratios):.2f}")


if __name__ == "__main__":
    main()
