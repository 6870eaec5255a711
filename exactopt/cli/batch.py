"""Solve or audit many files in parallel."""

import argparse
import os
from collections import Counter
from typing import Any

from flint import fmpq

from exactopt.cli import common
from exactopt.formats.files import write_text
from exactopt.model.display import aligned, decimal_text
from exactopt.model.errors import InputError
from exactopt.solvers.dispatch import Settings

_EXIT_CODES = {"wrong": 1, "error": 2, "unfinished": 3}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("paths", nargs="+", metavar="PATH", help="problem files, or folders to search")
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="for results.jsonl and certificates; a rerun resumes"
    )
    parser.add_argument("--solutions", metavar="DIR", help="audit the solution files of the same names")
    parser.add_argument("--jobs", type=int, default=os.cpu_count() or 1, metavar="N", help="local processes")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--junit", metavar="FILE", help="write JUnit XML")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each file")
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    common.add_tolerance_option(parser)
    common.add_reading_options(parser)


def _table(records: list[dict[str, Any]]) -> str:
    from exactopt.batch.junit import cause_of

    rows = [["file", "outcome", "objective", "seconds"]]
    for record in records:
        value = decimal_text(fmpq(record["objective"]), 12) if record["objective"] else ""
        rows.append([record["file"], record["outcome"], value, f"{record.get('seconds', 0):.2f}"])
    causes = [
        f"{r['file']}: {cause_of(r).removeprefix(r['file'] + ': ')}" for r in records if r["outcome"] in _EXIT_CODES
    ]
    return "\n".join([aligned(rows), *causes])


def run(arguments: argparse.Namespace) -> int:
    from exactopt.auditing.verdict import tolerance_of
    from exactopt.batch import inputs, job, junit, runner

    if arguments.jobs < 1:
        raise InputError("--jobs must be at least 1")
    limit, notes = Settings(time_limit=arguments.time_limit).time_limit, list[str]()
    options = job.Options(
        common.read_options(arguments), arguments.format, str(tolerance_of(arguments.tolerance)), limit
    )
    files = inputs.problem_files(arguments.paths, list(filter(None, [arguments.out, arguments.solutions])), notes)
    solutions = inputs.Solutions(arguments.solutions) if arguments.solutions else None
    if arguments.junit and os.path.dirname(os.path.abspath(arguments.junit)) != os.path.abspath(arguments.out):
        common.check_outputs([arguments.junit], map(str, files.values()))
    common.print_notes(notes)
    records, resumed = runner.run_batch(files, solutions, options, arguments.out, arguments.jobs, arguments.scheduler)
    if arguments.junit:
        write_text(arguments.junit, [junit.junit_xml(records)])
    counts = Counter(record["outcome"] for record in records)
    if arguments.json:
        common.print_json({"counts": counts, "resumed": resumed, "results": records})
    else:
        print(_table(records))
        tally = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
        print(f"{len(records)} files: {tally}" + (f" ({resumed} from an earlier run)" if resumed else ""))
    return min((code for outcome, code in _EXIT_CODES.items() if counts[outcome]), default=0)
