"""Opening a certificate, and the limits that keep a hostile file from exhausting the machine."""

import gzip
import json
import os
import zlib
from typing import Any

LIMITS = {"BYTES": 2**32, "DIGITS": 10**6, "DIMENSION": 10**7, "ENTRIES": 3 * 10**7, "EXPONENT": 10**4, "NESTING": 100}


class Unreadable(Exception):
    """The file is missing, is not JSON, or is past a limit: it was not judged."""


def limit(name: str) -> int:
    text = os.environ.get(f"EXACTOPT_MAX_{name}", str(LIMITS[name]))
    if not text.isdecimal() or len(text) > 30:
        raise Unreadable(f"EXACTOPT_MAX_{name} must be a whole number, not {text!r}")
    return int(text)


def within(name: str, amount: int, what: str) -> None:
    if amount > limit(name):
        raise Unreadable(f"{what} is over the limit of {limit(name)} (set EXACTOPT_MAX_{name} to raise it)")


def read_bytes(path: str | os.PathLike[str]) -> bytearray:
    """The file's content, unpacked if it is gzipped."""
    content = bytearray()
    try:
        with open(path, "rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw
            while chunk := stream.read(1 << 20):
                content += chunk
                within("BYTES", len(content), "the size in bytes")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise Unreadable("the gzip data is damaged or cut short") from error
    except OSError as error:
        raise Unreadable(error.strerror or str(error)) from error
    return content


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise Unreadable("a JSON object has the same key twice")
    return result


def load(path: str | os.PathLike[str]) -> Any:
    """The JSON document in a certificate file, not yet checked."""
    try:
        return json.loads(read_bytes(path), object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise Unreadable(f"line {error.lineno}: not JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise Unreadable("not JSON that a certificate can hold: bad encoding, too long or too deep") from error
    except MemoryError:
        raise Unreadable("there is not enough memory to read it") from None
