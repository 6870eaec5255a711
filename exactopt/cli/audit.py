"""Judge another solver's answer against the checked truth."""

import argparse

from exactopt.cli import common
from exactopt.model.run import time_limit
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
    with common.progress(), time_limit(settings.time_limit):
        problem = common.problem_from(arguments)
        report = audit_claim(
            problem, read_solution(arguments.solution, problem, arguments.encoding), tolerance, settings
        )
    common.deliver(arguments, report.notes, report.certificate)
    if arguments.json:
        common.print_json(report._summary())
    else:
        print(report)
    return 0 if report.passed else 1 if report.verdict else 3
