"""Opening a certificate: from a file, plain or gzipped, to a JSON document."""

import gzip
import io
import json
import os
import zlib
from typing import Any

from exactcheck.limits import within
from exactcheck.verdicts import Unreadable

GZIP_MARK = b"\x1f\x8b"
# Any gzip file may unpack to this many bytes, whatever its own size.
_HARMLESS_BYTES = 2**24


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
    result = dict(pairs)
    if len(result) < len(pairs):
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
