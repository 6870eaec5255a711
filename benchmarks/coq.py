"""The time that coqc takes on exports, and on one whose problem is so small that only the library counts."""

import shutil
import sys
import tempfile
from pathlib import Path

from measure import EXACTOPT, FileResults, Measurement, folder_arguments, measure, unpacked_files

SMALLEST = Path(__file__).parents[1] / "certificates" / "examples" / "lp-infeasible-empty-range.json"


def check_export(certificate: Path, folder: Path, timeout: float) -> Measurement:
    measure([*EXACTOPT, "export", certificate, "--coq", folder / "exported.v"], timeout)
    return measure(["coqc", "-noglob", "exported.v"], timeout, folder)


def add_row(results: FileResults, name: str, status: str, checked: Measurement, folder: Path) -> None:
    verdict = "too long" if checked.timed_out else "accepted" if "Axioms:" in checked.output else "FAILED"
    exported = folder / "exported.v"
    size = round(exported.stat().st_size / 1000) if exported.exists() else ""
    results.add(name, status, size, verdict, checked.seconds, round(checked.megabytes))


def main() -> None:
    arguments = folder_arguments(__doc__, timeout=120)
    if not shutil.which("coqc"):
        sys.exit("coqc is not on the PATH")
    results = FileResults(arguments.output, "file", "status", "kB", "coqc", "seconds", "MB")
    with tempfile.TemporaryDirectory() as scratch:
        add_row(results, "the library", "", check_export(SMALLEST, Path(scratch), arguments.timeout), Path(scratch))
    for path in unpacked_files(arguments, ".mps", ".qps", ".dat-s"):
        certificate = path.with_suffix(".json")
        solved = measure([*EXACTOPT, "solve", path, "--json", "--certificate", certificate], arguments.timeout)
        checked = check_export(certificate, path.parent, arguments.timeout)
        add_row(results, path.stem, solved.json().get("status", "failed"), checked, path.parent)
    results.save()


if __name__ == "__main__":
    main()
