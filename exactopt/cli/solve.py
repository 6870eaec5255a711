"""Solve a problem exactly and check the answer."""

import argparse

from exactopt.certify.result import Result
from exactopt.cli import common, terminal
from exactopt.formats.files import write_text
from exactopt.formats.reading import Problem
from exactopt.model.run import time_limit
from exactopt.solvers.dispatch import Settings, solve_problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="an MPS or CPLEX LP file, plain or gzipped")
    common.add_output_options(parser)
    parser.add_argument("--values", action="store_true", help="print the point and the multipliers too")
    parser.add_argument("--method", default="auto", metavar="NAME", help="see docs/commands.md (default: auto)")
    parser.add_argument("--trace", action="store_true", help="show each step of the method")
    parser.add_argument("--vipr", metavar="FILE", help="write an LP's proof in the VIPR format")
    common.add_reading_options(parser)


def _write_vipr(path: str, problem: Problem, result: Result) -> None:
    from exactopt.formats.vipr import vipr_text

    if result.status in ("optimal", "infeasible"):
        write_text(path, vipr_text(problem, result._witnesses["x"], result._witnesses["y"]))
    else:
        common.print_notes([f"{path} was not written: VIPR export covers optimal and infeasible problems"])


def _print(arguments: argparse.Namespace, problem: Problem, result: Result) -> None:
    if arguments.json:
        values = terminal.named_values(problem, result) if arguments.values else {}
        common.print_json(terminal.summary(result) | values | ({"trace": result.trace} if arguments.trace else {}))
        return
    if result.trace:
        print(terminal.trace_text(result.trace), end="\n\n")
    print(terminal.summary_text(result))
    if arguments.values and (text := terminal.values_text(problem, result)):
        print(text)


def run(arguments: argparse.Namespace) -> int:
    settings = Settings(arguments.method, arguments.time_limit, arguments.trace)
    common.check_outputs([arguments.certificate, arguments.vipr], [arguments.problem])
    with common.progress(), time_limit(settings.time_limit):
        problem = common.problem_from(arguments)
        result = solve_problem(problem, settings)
    common.print_notes(result.notes)
    if arguments.certificate and result.certificate:
        result.certificate.save(arguments.certificate)
    if arguments.vipr:
        _write_vipr(arguments.vipr, problem, result)
    _print(arguments, problem, result)
    return 3 if result._stopped_early else 0
