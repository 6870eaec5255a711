"""The exactopt command: parsing, exit codes, and turning errors into one line."""

import argparse
import contextlib
import io
import os
import signal
import sys
from typing import NoReturn

from exactcheck import Unreadable
from exactopt import __version__
from exactopt.cli import audit, batch, check, dual, explain, inspect, solve
from exactopt.model.collection import rare_collections
from exactopt.model.errors import InputError

_COMMANDS = (solve, check, explain, dual, inspect, audit, batch)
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
        command.set_defaults(run=module.run)
    return parser


def _run(argv: list[str] | None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        code = int(arguments.run(arguments))
        sys.stdout.flush()
    except (InputError, Unreadable) as error:
        print(error, file=sys.stderr)
        return 2
    except MemoryError:
        print("exactopt: out of memory; no conclusion", file=sys.stderr)
        return 3
    return code


def main(argv: list[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if argv is not None:
        return _run(argv)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with rare_collections():
            code = _run(None)
    except KeyboardInterrupt:
        print("exactopt: interrupted", file=sys.stderr)
        code = _INTERRUPTED
    except BrokenPipeError:
        code = _PIPE_CLOSED
    # A normal exit would free millions of objects one by one, and wait for a float solver that is still running.
    with contextlib.suppress(OSError):
        sys.stdout.flush()
    sys.stderr.flush()
    os._exit(code)
