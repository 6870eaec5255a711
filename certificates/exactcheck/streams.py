"""Standard output and standard error, which may be closed or full, and which a terminal interprets."""

import contextlib
import io
import os
import re
import sys
from collections.abc import Callable

BAD_INPUT, NO_CONCLUSION, INTERRUPTED, PIPE_CLOSED = 2, 3, 130, 141

# What moves a terminal's cursor, ends a line, or turns the direction of the text after it.
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


class OutputFailed(Exception):
    """Standard output cannot be written."""


def escaped(text: str) -> str:
    """One line that a terminal shows, and does not obey."""
    return text if text.isprintable() else _CONTROLS.sub(lambda match: repr(match[0])[1:-1], text)


def show(text: str, end: str = "\n") -> None:
    """Write to standard output."""
    if sys.stdout is None:
        raise OutputFailed("it is closed")
    try:
        sys.stdout.write(text + end)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputFailed(error.strerror) from None


def tell(line: str) -> None:
    """Write a line to standard error. If that fails, the answer is still worth having."""
    with contextlib.suppress(OSError):
        print(escaped(line), file=sys.stderr, flush=True)


def prepare() -> None:
    if sys.stderr is None:
        # This also takes the free descriptor, so that no file of ours gets what libraries print there.
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    if (own := sys.__stdout__) and sys.stdout is own and isinstance(own.buffer, io.RawIOBase):
        # Under PYTHONUNBUFFERED, a write that is cut short raises nothing.
        sys.stdout = open(own.fileno(), "w", encoding=own.encoding, closefd=False)  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def exit_code(program: str, command: Callable[[], int]) -> int:
    """The command's own, or that of whatever ended it. Python would give 1 for each of those, which means rejected."""
    try:
        show("", end="")
        try:
            code = command()
        except SystemExit as stop:
            code = int(stop.code or 0)
        show("", end="")
    except KeyboardInterrupt:
        tell(f"{program}: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except OutputFailed as error:
        tell(f"{program}: cannot write to standard output: {error}")
        return BAD_INPUT
    except OSError as error:
        tell(f"{error.filename or program}: {error.strerror or error}")
        return BAD_INPUT
    except MemoryError:
        tell(f"{program}: out of memory; no conclusion")
        return NO_CONCLUSION
    except Exception:
        sys.excepthook(*sys.exc_info())
        tell(f"{program}: internal error; no conclusion")
        return NO_CONCLUSION
    return code
