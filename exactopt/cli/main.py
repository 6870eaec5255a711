"""The exactopt command: parsing, exit codes, and turning errors into one line."""

import argparse
import contextlib
import io
import os
import sys
from collections.abc import Callable
from typing import NoReturn

from exactcheck import Unreadable
from exactopt import __version__
from exactopt.certify.result import TIME_LIMIT
from exactopt.cli import audit, batch, check, common, dual, explain, export, inspect, solve
from exactopt.cli.supervisor import Overran, interrupt_once, supervised
from exactopt.model.collection import rare_collections
from exactopt.model.errors import InputError
from exactopt.solvers.dispatch import Settings

_COMMANDS = (solve, check, export, explain, dual, inspect, audit, batch)
_OUTPUT_OPTIONS = ("certificate", "vipr", "coq", "plan", "report", "out")
_INTERRUPTED, _PIPE_CLOSED = 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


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


def _supervised(arguments: argparse.Namespace) -> int:
    """A batch has its own children for the long work."""
    if arguments.command is batch or not hasattr(os, "fork"):
        return int(arguments.command.run(arguments))
    seconds = Settings(time_limit=getattr(arguments, "time_limit", None)).time_limit
    outputs = [path for option in _OUTPUT_OPTIONS if (path := getattr(arguments, option, None))]
    return supervised(lambda: _exit_with(lambda: _run(arguments, arguments.command.run)), seconds, outputs)


def _run(arguments: argparse.Namespace, run: Callable[[argparse.Namespace], int]) -> int:
    try:
        code = run(arguments)
    except (InputError, Unreadable) as error:
        print(error, file=sys.stderr)
        code = 2
    except MemoryError:
        print("exactopt: out of memory; no conclusion", file=sys.stderr)
        code = 3
    except Overran:
        common.print_notes([TIME_LIMIT])
        arguments.command.report_overrun(arguments)
        code = 3
    sys.stdout.flush()
    return code


def _exit_with(work: Callable[[], int]) -> NoReturn:
    try:
        code = work()
    except KeyboardInterrupt:
        print("exactopt: interrupted", file=sys.stderr)
        code = _INTERRUPTED
    except BrokenPipeError:
        code = _PIPE_CLOSED
    except Exception:
        sys.excepthook(*sys.exc_info())
        code = 1
    # A normal exit would free millions of objects one by one, and wait for a float solver that is still running.
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(argv)
    if argv is not None:
        return _run(arguments, arguments.command.run)
    interrupt_once()
    with rare_collections():
        _exit_with(lambda: _run(arguments, _supervised))
