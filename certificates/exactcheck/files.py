"""Opening a certificate, and the limits that keep a hostile file from exhausting the machine."""

import gzip
import io
import json
import os
import zlib
from typing import Any

LIMITS = {
    "BYTES": 2**32,
    "DIGITS": 10**6,
    "DIMENSION": 10**7,
    "ENTRIES": 3 * 10**7,
    "EXPANSION": 256,
    "EXPONENT": 10**4,
    "NESTING": 100,
}
GZIP_MARK = b"\x1f\x8b"
# Any gzip file may unpack to this many bytes, whatever its own size.
_HARMLESS_BYTES = 2**24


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
    """The file's content as it is stored."""
    content = bytearray()
    try:
        with open(path, "rb") as stream:
            while chunk := stream.read(1 << 20):
                content += chunk
                within("BYTES", len(content), "the size in bytes")
    except OSError as error:
        raise Unreadable(error.strerror or str(error)) from error
    return content


def gunzip(packed: bytes | bytearray, limit_expansion: bool) -> bytearray:
    """Expansion is measured against the packed bytes used so far, so that a bomb is refused at its start."""
    source, content = io.BytesIO(packed), bytearray()
    try:
        with gzip.GzipFile(fileobj=source) as stream:
            while chunk := stream.read(1 << 20):
                content += chunk
                within("BYTES", len(content), "the size in bytes")
                if limit_expansion:
                    expansion = (len(content) - _HARMLESS_BYTES) // source.tell()
                    within("EXPANSION", expansion, "the ratio of unpacked to packed size")
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise Unreadable("the gzip data is damaged or cut short") from error
    return content


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise Unreadable("a JSON object has the same key twice")
    return result


def load(path: str | os.PathLike[str]) -> Any:
    """The JSON document in a certificate file, not yet checked."""
    try:
        content = read_bytes(path)
        if content.startswith(GZIP_MARK):
            content = gunzip(content, limit_expansion=True)
        return json.loads(content, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise Unreadable(f"line {error.lineno}: not JSON: {error.msg}") from error
    except (ValueError, RecursionError) as error:
        raise Unreadable("not JSON that a certificate can hold: bad encoding, too long or too deep") from error
    except MemoryError:
        raise Unreadable("there is not enough memory to read it") from None
