"""Show why a problem is infeasible: an irreducible conflict, as a short proof."""

import argparse
from typing import Any

from exactopt.cli import common, terminal


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM")
    common.add_output_options(parser)
    common.add_report_option(parser)
    common.add_reading_options(parser)


def run(arguments: argparse.Namespace) -> int:
    from exactopt.convex.conflicts import explain

    common.check_outputs([arguments.certificate, arguments.report], [arguments.problem])
    with common.progress():
        problem = common.problem_from(arguments)
        result: Any = explain(problem, time_limit=arguments.time_limit)
    common.deliver(arguments, result.notes, result.certificate)
    common.write_report(arguments, problem, result)
    if arguments.json:
        common.print_json(result._summary() | {"conflict": result.conflict, "explanation": result.explanation})
    else:
        print(terminal.summary_text(result))
        if result.conflict:
            rows, bounds = len(result.conflict["rows"]), len(result.conflict["bounds"])
            print(f"conflict:  {rows} row{'s' * (rows != 1)} and {bounds} bound{'s' * (bounds != 1)}; ", end="")
            print("without any one of them, the others can all hold")
        if result.explanation:
            print("\n" + result.explanation)
        elif result.status in ("optimal", "unbounded"):
            print("\nThe problem is feasible, so there is no conflict.")
    return 3 if result._stopped_early else 0
