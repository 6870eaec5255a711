"""Integer programs under a time limit, beside HiGHS's unproved answer, and their exports under viprchk."""

import csv
import shutil
import sys
from fractions import Fraction
from pathlib import Path
from typing import Any

from measure import EXACTOPT, FileResults, folder_arguments, measure, unpacked_files

HIGHS = """
import sys, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.setOptionValue("mip_rel_gap", 0.0)
highs.readModel(sys.argv[1])
highs.run()
"""
# VIPR writes out each derived row, so its files are many times as long.
LARGEST_TO_EXPORT = 10**6
# The catalogue's values are rounded, some to two decimals.
ROUNDING = Fraction(1, 10**4)


def is_right(answer: dict[str, Any], row: dict[str, str]) -> bool:
    known = Fraction(row["exact"] or row["objective"])
    slack = 0 if row["exact"] else ROUNDING * max(1, abs(known))
    lower, upper = answer.get("lower"), answer.get("upper")
    return (lower is None or Fraction(lower) <= known + slack) and (upper is None or Fraction(upper) >= known - slack)


def gap_of(answer: dict[str, Any]) -> str:
    if answer.get("lower") is None or answer.get("upper") is None:
        return ""
    lower, upper = Fraction(answer["lower"]), Fraction(answer["upper"])
    return f"{float((upper - lower) / max(1, abs(upper))):.2g}"


def vipr_verdict(certificate: Path, timeout: float) -> str:
    if not shutil.which("viprchk") or certificate.stat().st_size > LARGEST_TO_EXPORT:
        return ""
    exported = certificate.with_suffix(".vipr")
    if measure([*EXACTOPT, "export", certificate, "--vipr", exported], timeout).timed_out:
        return "too long"
    checked = measure(["viprchk", exported], timeout)
    return "too long" if checked.timed_out else "accepted" if "Successfully verified" in checked.output else "REJECTED"


def main() -> None:
    arguments = folder_arguments(__doc__, timeout=120)
    with open(arguments.folder / "expected.tsv") as table:
        expected = {row["file"].removesuffix(".gz"): row for row in csv.DictReader(table, delimiter="\t")}
    titles = ("file", "status", "right", "gap", "seconds", "MB", "HiGHS seconds", "certificate kB", "viprchk")
    results = FileResults(arguments.output, *titles)
    for path in unpacked_files(arguments, ".mps"):
        # The rest of the time is for starting, and for writing the certificate.
        certificate, limit = path.with_suffix(".json.gz"), str(0.92 * arguments.timeout)
        run = measure(
            [*EXACTOPT, "solve", path, "--json", "--time-limit", limit, "--certificate", certificate], arguments.timeout
        )
        answer, peer, size, vipr = run.json(), None, None, ""
        if answer.get("status") == "optimal":
            peer = measure([sys.executable, "-c", HIGHS, path], arguments.timeout).seconds
            vipr = vipr_verdict(certificate, arguments.timeout / 3)
        if certificate.exists():
            size = round(certificate.stat().st_size / 1000)
        outcome = answer.get("status", "failed"), is_right(answer, expected[path.name]), gap_of(answer)
        results.add(path.stem, *outcome, run.seconds, round(run.megabytes), peer or "", size or "", vipr)
    results.save()


if __name__ == "__main__":
    main()
