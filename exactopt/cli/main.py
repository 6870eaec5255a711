"""The exactopt command: parsing, exit codes, and turning errors into one line."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from typing import NoReturn

from exactcheck import Unreadable, streams
from exactopt import __version__
from exactopt.certify.result import TIME_LIMIT
from exactopt.cli import audit, batch, check, common, dual, explain, export, inspect, outputs, solve
from exactopt.cli.supervisor import Overran, interrupt_once, supervised
from exactopt.model.collection import rare_collections
from exactopt.model.errors import InputError
from exactopt.solvers.dispatch import Settings

_COMMANDS = (solve, check, export, explain, dual, inspect, audit, batch)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        streams.tell(f"{self.prog}: {message} (see {self.prog} --help)")
        self.exit(streams.BAD_INPUT)


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="exactopt", description="Exact optimisation: every answer comes with a proof.")
    parser.add_argument("--version", action="version", version=f"exactopt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], str(module.__doc__).splitlines()[0]
        # Abbreviated flags would break as soon as a new flag shared their prefix.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.configure(command)
        command.set_defaults(command=module)
    return parser


def _run(arguments: argparse.Namespace, run: Callable[[argparse.Namespace], int]) -> int:
    try:
        return run(arguments)
    except (InputError, Unreadable) as error:
        streams.tell(str(error))
        return streams.BAD_INPUT
    except Overran:
        common.print_notes([TIME_LIMIT])
        arguments.command.report_overrun(arguments)
        return streams.NO_CONCLUSION


def _guarded(arguments: argparse.Namespace) -> int:
    if arguments.command is not batch:  # A batch must first find its files.
        outputs.check(outputs.named_in(arguments, outputs.Written), outputs.named_in(arguments, outputs.Read))
    return int(arguments.command.run(arguments))


def _supervised(arguments: argparse.Namespace) -> int:
    """A batch has its own children for the long work."""
    if arguments.command is batch or not hasattr(os, "fork"):
        return _guarded(arguments)
    seconds = Settings(time_limit=getattr(arguments, "time_limit", None)).time_limit
    return supervised(partial(_run, arguments, _guarded), seconds, outputs.named_in(arguments, outputs.Written))


def main(argv: list[str] | None = None) -> int:
    streams.prepare()
    if argv is not None:
        return _run(_parser().parse_args(argv), _guarded)
    interrupt_once()
    with rare_collections():
        # A normal exit would free millions of objects one by one, and wait for a float solver that is still running.
        os._exit(streams.exit_code("exactopt", lambda: _run(_parser().parse_args(), _supervised)))
