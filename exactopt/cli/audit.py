"""Judge another solver's answer against the checked truth."""

import argparse

from exactopt.auditing.report import Audit, audit_out_of_time
from exactopt.cli import common
from exactopt.solvers.dispatch import Settings


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM")
    parser.add_argument("solution", metavar="SOLUTION", help="a solution file; its format is detected")
    common.add_tolerance_option(parser)
    common.add_output_options(parser)
    common.add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from exactopt.auditing.verdict import audit_claim, tolerance_of
    from exactopt.formats.solutions.reading import read_solution

    tolerance, settings = tolerance_of(arguments.tolerance), Settings(time_limit=arguments.time_limit)
    common.check_outputs([arguments.certificate], [arguments.problem, arguments.solution])

    def work() -> Audit:
        problem = common.problem_from(arguments)
        return audit_claim(problem, read_solution(arguments.solution, problem, arguments.encoding), tolerance, settings)

    report = common.in_time(arguments, work)
    common.deliver(arguments, report.notes, report.certificate)
    _print(arguments, report)
    return 0 if report.passed else 1 if report.verdict else 3


def report_overrun(arguments: argparse.Namespace) -> None:
    _print(arguments, audit_out_of_time())


def _print(arguments: argparse.Namespace, report: Audit) -> None:
    if arguments.json:
        common.print_json(report._summary())
    else:
        print(report)
