"""Solve a problem exactly and check the answer."""

import argparse
from dataclasses import replace

from exactcheck.streams import show
from exactopt.certify.result import Result
from exactopt.cli import common, terminal, transport_view
from exactopt.cli.outputs import Read, Written
from exactopt.formats.files import suffix_of, write_text
from exactopt.formats.reading import Problem
from exactopt.model.semidefinite import Semidefinite
from exactopt.model.transport import Transport
from exactopt.solvers.dispatch import Settings, cut_off, solve_problem


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("problem", type=Read, metavar="PROBLEM", help="a problem file, plain or packed")
    common.add_output_options(parser)
    common.add_report_option(parser)
    parser.add_argument("--values", action="store_true", help="print the point and the multipliers too")
    parser.add_argument("--method", default="auto", metavar="NAME", help="see docs/commands.md (default: auto)")
    parser.add_argument(
        "--start", type=Read, metavar="NAME", help="a transport starting rule, or a solution file to start from"
    )
    parser.add_argument("--plan", type=Written, metavar="FILE", help="write a transport plan as CSV")
    parser.add_argument("--gap", metavar="G", help="narrow an SDP's enclosure to this width")
    parser.add_argument("--exact", action="store_true", help="spend the whole time limit on an SDP's exact optimum")
    parser.add_argument("--tau", metavar="T", help="the rate τ of the primal SDP methods (default: 1)")
    parser.add_argument("--as-published", action="store_true", help="run a paper's method without our additions")
    parser.add_argument("--no-fallback", action="store_true", help="stop if the method does, and report its bounds")
    parser.add_argument("--trace", action="store_true", help="show each step of the method")
    parser.add_argument("--latex", action="store_true", help="with --trace, print tableaux as LaTeX")
    parser.add_argument(
        "--vipr", type=Written, metavar="FILE", help="write a linear or integer program's proof in the VIPR format"
    )
    common.add_reading_options(parser)


def _write_vipr(path: str, result: Result) -> None:
    from exactopt.formats.vipr import export

    if result.certificate and export.is_covered(result.certificate.document):
        write_text(path, export.vipr_text(result.certificate.document))
    else:
        common.print_notes([f"{path} was not written: {export.COVERED}"])


def _write_plan(path: str, problem: Problem, result: Result) -> None:
    from exactopt.formats.tables.plans import plan_csv

    if isinstance(problem, Transport) and result._witnesses.get("plan") is not None:
        write_text(path, plan_csv(problem, result._witnesses["plan"], "\t" if suffix_of(path) == ".tsv" else ","))
    else:
        common.print_notes([f"{path} was not written: there is no transport plan"])


def _print(arguments: argparse.Namespace, problem: Problem, result: Result) -> None:
    shown = problem.origin.table or problem
    if arguments.json:
        values = terminal.named_values(shown, result) if arguments.values or isinstance(shown, Transport) else {}
        common.print_json(result._summary() | values | ({"trace": result.trace} if arguments.trace else {}))
        return
    if arguments.trace and result.trace:
        show(terminal.trace_text(problem, result.trace, arguments.latex), end="\n\n")
    show(terminal.summary_text(result))
    if isinstance(shown, Transport) and (text := transport_view.plan_text(shown, result, arguments.values)):
        show(text)
    if arguments.values and (text := terminal.values_text(problem, result)):
        show(text)


def run(arguments: argparse.Namespace) -> int:
    options = {
        "start": arguments.start,
        "gap": arguments.gap,
        "tau": arguments.tau,
        "exact": arguments.exact,
        "as_published": arguments.as_published,
        "fallback": not arguments.no_fallback,
    }
    settings = Settings(arguments.method, arguments.time_limit, arguments.trace, **options)

    def work() -> tuple[Problem, Result]:
        problem = common.problem_from(arguments)
        # The report draws an SDP's convergence from the trace.
        traced = arguments.trace or bool(arguments.report and isinstance(problem, Semidefinite))
        return problem, solve_problem(problem, replace(settings, trace=traced))

    problem, result = common.in_time(arguments, work)
    common.deliver(arguments, result.notes, result.certificate)
    if arguments.latex and (arguments.json or not result.trace or "tableau" not in result.trace[0]):
        common.print_notes(["--latex has no effect without --trace and --method tableau, or with --json"])
    if arguments.vipr:
        _write_vipr(arguments.vipr, result)
    if arguments.plan:
        _write_plan(arguments.plan, problem.origin.table or problem, result)
    common.write_report(arguments, problem, result)
    _print(arguments, problem, result)
    return 3 if result._stopped_early else 0


def report_overrun(arguments: argparse.Namespace) -> None:
    """The problem's class may not be known yet, so the JSON has the keys of every class."""
    result = cut_off(Settings(arguments.method))
    if arguments.json:
        nothing = dict.fromkeys(("x", "y", "ray", "plan", "left_over", "u", "v", "explanation"))
        common.print_json(result._summary() | nothing | ({"trace": []} if arguments.trace else {}))
    else:
        show(terminal.summary_text(result))
