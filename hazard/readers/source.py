"""One input file, and the one place where its bytes become text."""

import codecs
import hashlib
import io
import os
import re
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import TextIO

from hazard.errors import FileError
from hazard.i18n import _
from hazard.notation import parse_number

_HEAD_BYTES = 1 << 16
_OR_WINDOWS = "hazard-or-windows"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The DOS end-of-file mark, a stray byte-order mark, and the spaces that word processors put in.
_NOISE = {"\x1a": "", "\ufeff": "", "\u200b": "", "\u00a0": " ", "\u202f": " ", "\u2212": "-"}


class Source:
    """A file on disk, with the label under which the user knows it."""

    def __init__(self, path: Path, label: str | None = None, *, named: bool = False) -> None:
        self.path = path
        self.label = label or path.name
        self.named = named  # Given by itself, not found in a folder: it must be understood.

    @property
    def stem(self) -> str:
        return PurePosixPath(self.label).stem

    @cached_property
    def first_bytes(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(_HEAD_BYTES)

    @cached_property
    def head(self) -> str:
        """The first lines, by which a format is recognised. Empty for a binary file."""
        text = self.first_bytes.decode(self.encoding, _OR_WINDOWS)
        return "" if "\0" in text[:1024] else _clean(text.replace("\r\n", "\n").replace("\r", "\n"))

    @cached_property
    def sha256(self) -> str:
        with self.path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()

    @cached_property
    def encoding(self) -> str:
        return self._marked_encoding() or "utf-8"

    def text(self) -> str:
        with self.open() as file:
            return _clean(file.read())

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number, and with its line end where it has one."""
        with self.open() as file:
            for number, line in enumerate(file, 1):
                yield number, line if line.isascii() and "\x1a" not in line else _clean(line)

    def error(self, line: int | None, cause: str) -> FileError:
        return FileError(self.label, line, cause)

    def missing(self, line: int | None, key: str) -> FileError:
        return self.error(line, _("{key} is missing or damaged.", key=key))

    def number(self, line: int | None, text: str) -> float:
        try:
            return parse_number(text)
        except ValueError as error:
            raise self.error(line, str(error)) from error

    def open(self) -> TextIO:
        """The text as it is; `text` and `lines` also clean it."""
        return self.path.open(encoding=self.encoding, errors=_OR_WINDOWS)

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _MARKS:
            if self.first_bytes.startswith(mark):
                return encoding
        start = self.first_bytes[:200]
        for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
            if start[high::2].count(0) > 0.4 * len(start) and 0 not in start[low::2]:
                return encoding
        return None


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """What is not UTF-8 is Windows-1252, byte by byte: a file may have been saved both ways."""
    assert isinstance(error, UnicodeDecodeError)
    if error.encoding != "utf-8":
        return "\ufffd", error.end
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS, _as_windows)


def _clean(text: str) -> str:
    for noise, replacement in _NOISE.items():
        if noise in text:
            text = text.replace(noise, replacement)
    return text


def natural_order(label: str) -> list[tuple[int, str]]:
    """A sort key under which `run2` comes before `run10`."""
    parts = re.split(r"(\d{1,18})", label.casefold(), flags=re.ASCII)
    return [(int(part), "") if odd % 2 else (-1, part) for odd, part in enumerate(parts)]


class TypedSource(Source):
    """Text from a form, read like a file."""

    def __init__(self, text: str, label: str) -> None:
        super().__init__(Path(os.devnull), label, named=True)
        self._text = text.replace("\r\n", "\n") + "\n"
        self.first_bytes = self._text.encode(errors="replace")[:_HEAD_BYTES]

    def open(self) -> TextIO:
        return io.StringIO(self._text)
