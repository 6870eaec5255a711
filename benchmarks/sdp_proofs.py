"""Whether SDPs from proofs get their known status and exact value with default flags, as whole processes."""

import csv
from fractions import Fraction

from measure import EXACTOPT, FileResults, folder_arguments, measure, unpacked_files


def is_expected(answer: dict[str, str | None], row: dict[str, str]) -> bool:
    """An unbounded problem has an infeasible dual too. An optimum that is not attained can only be enclosed."""
    status = answer.get("status")
    if row["status"] == "enclosed":
        bounds = [answer.get("lower"), row["objective"], answer.get("upper")]
        return None not in bounds and sorted(bounds, key=Fraction) == bounds
    if row["status"] == "dual_infeasible":
        return status in ("dual_infeasible", "unbounded")
    return status == row["status"] and (answer.get("objective") or "") == row["objective"]


def main() -> None:
    arguments, outcomes = folder_arguments(__doc__, timeout=120), []
    with open(arguments.folder / "expected.tsv") as table:
        expected = {row["file"].removesuffix(".gz"): row for row in csv.DictReader(table, delimiter="\t")}
    results = FileResults(arguments.output, "file", "status", "objective", "as expected", "seconds", "MB")
    for path in unpacked_files(arguments, ".dat-s"):
        run = measure([*EXACTOPT, "solve", path, "--json"], arguments.timeout)
        answer = run.json()
        is_right = is_expected(answer, expected[path.name])
        cells = answer.get("status", "failed"), answer.get("objective") or "", "yes" if is_right else "no"
        results.add(path.stem, *cells, run.seconds, round(run.megabytes))
        outcomes.append((is_right, run.seconds, run.megabytes))
    results.save()
    right, seconds, memory = zip(*outcomes)
    print(f"\n{sum(right)} of {len(right)} as expected, in at most {max(seconds):.0f} s and {max(memory):.0f} MB")


if __name__ == "__main__":
    main()
