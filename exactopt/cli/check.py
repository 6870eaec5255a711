"""Check a certificate, and optionally that it is about a given problem."""

import argparse

from exactcheck.command import judge
from exactopt.certify.matching import check_against
from exactopt.cli import common


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--problem", metavar="PROBLEM", help="reject a certificate about any other problem")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    common.add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    if arguments.problem is None:
        return judge(arguments.certificate, arguments.json)
    problem = common.problem_from(arguments)
    common.print_notes(problem.notes)
    return judge(arguments.certificate, arguments.json, lambda document: check_against(document, problem))
