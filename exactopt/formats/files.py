"""The one place where bytes become text, and the one place where files are written."""

import codecs
import contextlib
import os
import re
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from exactopt.formats.archives import Stored, stored, unpacked, without_packing
from exactopt.model.errors import InputError, listed, quoted, refusal_of_integers
from exactopt.model.numbers import reading_of

FilePath = str | os.PathLike[str]

SENSES = ("min", "max")

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {
    b"\xd0\xcf\x11\xe0": "this is an xls or a password-protected workbook: save it as plain xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "the file is packed with zstd: unpack it, or use gzip",
    b"7z\xbc\xaf": "the file is packed with 7-Zip: unpack it, or use gzip",
    b"Rar!\x1a": "the file is packed with RAR: unpack it, or use gzip",
    b"\x1f\x9d": "the file is packed with compress: unpack it, or use gzip",
}


@dataclass(frozen=True)
class ReadOptions:
    relax: bool = False
    infinite_bounds: bool = True
    encoding: str | None = None
    decimal: str | None = None
    normalize: bool = False
    floats: str | None = None
    sense: str | None = None
    sheet: str | None = None

    def __post_init__(self) -> None:
        reading_of(self.floats, "decimal")
        if self.sense not in (None, *SENSES):
            raise InputError(f'the sense must be "min" or "max", not {quoted(self.sense)}')
        if not isinstance(self.sheet, str | None):
            raise InputError(f"the sheet must be given by its name, not {quoted(self.sheet)}")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"the encoding must be a name such as 'cp1251', not {quoted(self.encoding)}")

    def relaxation_note(self, integers: list[str], line: int, kind: str) -> str:
        """In a program of this kind integer variables are refused, unless the relaxation was asked for."""
        if not self.relax:
            raise refusal_of_integers(kind, integers, " (--relax drops integrality)", line)
        return f"integrality was dropped from {listed(integers)}: the answer is about the relaxation"


def file_at(path: FilePath | Stored) -> Stored:
    return path if isinstance(path, Stored) else stored(path_text(path))


def text_of(file: Stored, encoding: str | None, notes: list[str]) -> str:
    return decode(unpacked(file)[0], encoding, notes)


def _unicode_encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) * 8 > len(content[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(content: bytes) -> str:
    # Cyrillic words are long runs of high bytes; Western accents stand alone among ASCII letters.
    runs = [len(run) for run in re.findall(rb"[\xc0-\xff]+", content[:1_000_000])]
    return "cp1251" if 2 * sum(run for run in runs if run > 2) > sum(runs) else "cp1252"


def decode(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Text with plain newlines. A guessed code page can change names but never numbers, and gets a note."""
    for mark, cause in _NOT_TEXT.items():
        if content.startswith(mark):
            raise InputError(cause)
    if content[257:262] == b"ustar":
        raise InputError("this is a tar archive: unpack it")
    chosen = encoding or _unicode_encoding(content)
    try:
        text = content.decode(chosen)
    except LookupError:
        raise InputError(f"{quoted(chosen)} is not a known encoding") from None
    except UnicodeError:
        if encoding or chosen != "utf-8":
            raise InputError(f"the file is not valid {chosen} text") from None
        chosen = _code_page(content)
        notes.append(f"the file is not UTF-8; it was read as {chosen} (--encoding chooses another)")
        text = content.removeprefix(codecs.BOM_UTF8).decode(chosen, "backslashreplace")
    if "\0" in text:
        raise InputError("this is not a text file", text.count("\n", 0, text.index("\0")) + 1)
    # Pasted or joined text holds invisible marks, which would make two names of one.
    text = text.replace("\ufeff", "").replace("\u200b", "").rstrip("\x1a")
    return re.sub(r"\r(?<!\r\r)\r*+\n", "\n", text).replace("\r", "\n")


def suffix_of(path: FilePath) -> str:
    return Path(without_packing(Path(path).name.lower())).suffix


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not {type(path).__name__}")
    return os.fsdecode(path)


def encoded(pieces: Iterable[str], is_gzipped: bool) -> Iterator[bytes]:
    plain = (piece.encode("utf-8", "backslashreplace") for piece in pieces)
    return _gzipped(plain) if is_gzipped else plain


def write_text(path: FilePath, pieces: Iterable[str]) -> None:
    """Write UTF-8, gzipped if the name ends in .gz."""
    write_bytes(path, encoded(pieces, path_text(path).lower().endswith(".gz")))


def _gzipped(pieces: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(level=1, wbits=16 + zlib.MAX_WBITS)
    yield from map(packer.compress, pieces)
    yield packer.flush()


def descriptor_of(path: FilePath) -> int | None:
    """The open descriptor that a name such as /dev/stdout stands for. Its file must not be replaced."""
    if named := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", os.path.abspath(path)):
        return int(named[1])
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            if os.path.samestat(os.stat(path), os.fstat(descriptor)):
                return descriptor
    return None


def write_bytes(path: FilePath, pieces: Iterable[bytes]) -> None:
    """The file appears whole or not at all."""
    try:
        descriptor = descriptor_of(path)
        if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path if descriptor is None else os.dup(descriptor), "wb") as device:
                device.writelines(pieces)
            return
        target = Path(os.path.realpath(path))
        temporary = target.with_name(f".{os.getpid()}-{os.urandom(6).hex()}.part")
        try:
            with open(temporary, "wb") as stream:
                stream.writelines(pieces)
            if target.exists():
                temporary.chmod(target.stat().st_mode)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror or error}", path=os.fspath(path)) from None


def remove_unfinished(process: int, paths: Iterable[str]) -> None:
    """What a process that was killed had written of these files."""
    for path in paths:
        for temporary in Path(os.path.realpath(path)).parent.glob(f".{process}-*.part"):
            temporary.unlink(missing_ok=True)
