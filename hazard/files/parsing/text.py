"""Open an input file, decode it, and read the numbers that people type."""

import codecs
import hashlib
import math
import os
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from hazard.errors import InputError, Place
from hazard.invocation import inputs_in_memory, note_read

MAX_BYTES = 1_000_000_000
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
PACKED = {b"\xd0\xcf\x11\xe0": "an old or encrypted Office file", b"\x1f\x8b": "a gzip archive"}
NINES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)  # with either sign, these mean "unknown"
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_FRACTION = re.compile(rf"({_NUMBER})(?:\s*/\s*({_NUMBER}))?", re.ASCII)


@dataclass(frozen=True)
class InputFile:
    path: Path
    data: bytes

    @classmethod
    def read(cls, path: Path, named_at: Place | None = None, max_bytes: int = MAX_BYTES) -> "InputFile":
        if held := inputs_in_memory().get(path.name):
            return held
        note_read(path)
        try:
            with path.open("rb") as stream:
                size = os.fstat(stream.fileno()).st_size  # 0 for a pipe, which is read until it proves too long
                data = stream.read(size) if size <= max_bytes else b""
                while max(size, len(data)) <= max_bytes and (more := stream.read(max(1 << 20, len(data) - size))):
                    data += more
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot read {path}: {reason}", "Check the file's name and folder.", named_at) from None
        if max(size, len(data)) > max_bytes:
            raise InputError(f"the file is larger than {max_bytes / 1e6:g} MB", "Split it.", Place(str(path)))
        return cls(path, data)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.data).hexdigest()

    def place(self, line: int | None = None) -> Place:
        return Place(str(self.path), line)

    def text(self) -> str:
        """UTF-8 or UTF-16, with or without a byte-order mark, or CP932. Line ends become \\n."""
        head = self.data[:400]
        for mark, kind in PACKED.items():
            if head.startswith(mark):
                raise InputError(f"this is {kind}", "Unpack it, or save it as text or xlsx.", self.place())
        encodings = [name for mark, name in MARKS if head.startswith(mark)][:1] or ["utf-8", "cp932"]
        if len(encodings) > 1 and head.count(0) > len(head) / 8:
            encodings = ["utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"]
        reached = 0
        for encoding in encodings:
            try:
                text = self.data.decode(encoding)
            except UnicodeDecodeError as error:
                reached = reached or error.start
                continue
            if "\0" not in text and not (encoding == "cp932" and _misread(text)):
                return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
        place = self.place(self.data.count(b"\n", 0, reached) + 1)
        raise InputError("this is not text in UTF-8, UTF-16 or CP932 (Shift JIS)", "Save it as UTF-8.", place)

    def western_text(self) -> str:
        """Any bytes at all, for formats whose numbers stand whatever their names are written in."""
        return self.data.decode("latin-1").replace("\r\n", "\n").replace("\r", "\n")


def _misread(text: str) -> bool:
    """Western code pages often decode as CP932, into private-use characters or a rare kanji inside a word."""
    rare_kanji_after_letter = any(
        found[1].encode("cp932")[0] >= 0xE0 for found in re.finditer(r"[a-z]([\u4e00-\u9fff])", text)
    )
    return rare_kanji_after_letter or re.search(r"[\x80\ue000-\uf8ff]", text) is not None


def plain(text: str) -> str:
    """Full-width letters and digits as their ordinary forms, without surrounding space."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("⁄", "/").replace("\u200b", "").strip()


def number(value: object) -> float:
    """A finite number, or a fraction such as 1/3. Raises ValueError otherwise."""
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308:
        return float(value)
    found = _FRACTION.fullmatch(plain(str(value)))
    if found and (divisor := float(found[2] or 1)) and math.isfinite(result := float(found[1]) / divisor):
        return result
    raise ValueError(f"'{str(value)[:60]}' is not a number")


def number_at(value: object, what: str, place: Place | None) -> float:
    try:
        return number(value)
    except ValueError as error:
        cause = f"{what} is blank" if value in ("", None) else f"{what}: {error}"
        raise InputError(cause, "Give a number, such as 0.25, 1e-4 or 1/3.", place) from None
