"""Reads users' files, in the encodings that editors and spreadsheets save."""

import codecs
import gzip
import io
import zlib
from pathlib import Path

from vsnsim import limits
from vsnsim.errors import InputError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def named_file(folder: Path, name: str) -> Path:
    """A file as a scenario in ``folder`` names it, perhaps in the manner of Windows."""
    return folder / Path(name.replace("\\", "/")).expanduser()


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        if not path.is_file():
            cause = "it is not a file" if path.exists() else "there is no such file"
            raise InputError(f"cannot read {path}: {cause}")
        limits.enforce(path.stat().st_size, limit, f"bytes in {path}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_unpacked(path: Path, limit: int) -> bytes:
    """A file that may be gzipped. The limit also holds for what is inside."""
    data = read_bytes(path, limit)
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limit + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"cannot unpack {path}: {error}") from None
    limits.enforce(len(data), limit, f"or more bytes inside {path}")
    return data


def decode(data: bytes, path: Path) -> str:
    """The text, with every kind of line end as a newline."""
    encodings = [encoding for mark, encoding in _MARKS if data.startswith(mark)][:1]
    if not encodings and b"\0" in data[:200]:
        little = data[1:200:2].count(0) > data[0:200:2].count(0)
        encodings = ["utf-16-le" if little else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path} is not text in UTF-8, UTF-16 or Windows-1252")
