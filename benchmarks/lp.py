"""Time exactopt beside exact SoPlex and QSopt_ex, whichever are on the PATH, as whole processes."""

import re
import shutil
import statistics
import sys
from pathlib import Path

from measure import EXACTOPT, Measurement, folder_arguments, measure, print_header, print_row, unpacked_files

EXACT_SOPLEX = ["--readmode=1", "--solvemode=2", "-f0", "-o0", "--int:syncmode=1", "--int:checkmode=2"]
# For each peer: its options, and what it prints when it has reached a conclusion.
PEERS = {
    "soplex": (EXACT_SOPLEX, r"problem is solved"),
    "esolver": ([], r"Problem Solved Exactly|Problem Is Infeasible|Problem Is Unbounded"),
}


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


def start_up_ratio(path: Path) -> float:
    imports = [sys.executable, "-c", "import numpy, highspy, flint"]
    pairs = [(measure([*EXACTOPT, "solve", path], 60).seconds, measure(imports, 60).seconds) for _ in range(9)]
    return statistics.median(ours / base for ours, base in pairs)


def main() -> None:
    arguments = folder_arguments(__doc__, timeout=300)
    peers = [peer for peer in PEERS if shutil.which(peer)]
    pairs: dict[str, list[tuple[float, float]]] = {peer: [] for peer in peers}
    smallest, total, memory = (float("inf"), "", 0.0), 0.0, 0.0
    print_header("file", "status", "exactopt s", "MB", *(t for peer in peers for t in (f"{peer} s", "MB", "ratio")))
    for path in unpacked_files(arguments, ".mps", ".lp"):
        ours, cells = measure([*EXACTOPT, "solve", path, "--json"], arguments.timeout), []
        for peer in peers:
            theirs = run_peer(peer, path, arguments.timeout)
            cells += peer_cells(ours, theirs)
            pairs[peer] += [(ours.seconds, theirs.seconds)] if theirs else []
        print_row(path.stem, ours.json().get("status", "failed"), ours.seconds, round(ours.megabytes), *cells)
        total, memory = total + ours.seconds, max(memory, ours.megabytes)
        if path.stat().st_size < min(smallest[0], 100_000):
            smallest = (path.stat().st_size, path.stem, start_up_ratio(path))
    print(f"\nexactopt: {total:.1f} s in all, at most {memory:.0f} MB")
    for peer, timed in pairs.items():
        if timed:
            mine, others = map(sum, zip(*timed))
            slow = [a < b for a, b in timed if b > 2]
            print(f"{peer}: {others:.1f} s on the {len(timed)} files it reads, ratio {mine / others:.3f}; ", end="")
            print(f"exactopt wins {sum(slow)} of the {len(slow)} where {peer} needs over 2 s")
    if smallest[1]:
        print(f"{smallest[1]}, the smallest file: {smallest[2]:.2f} times `import numpy, highspy, flint`")


if __name__ == "__main__":
    main()
