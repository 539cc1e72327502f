"""Reading a file, and the one place where its bytes become text."""

import codecs
import contextlib
import io
import math
import stat
import tokenize
from pathlib import Path

from qcrmut_engine.circuits import limits
from qcrmut_engine.loading.digests import note_file
from qcrmut_engine.loading.reading import refusal

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise refusal(path, "This is a folder. Choose a file in it.")
        if not stat.S_ISREG(path.stat().st_mode):  # reading a pipe or a device may never end
            raise refusal(path, "This is a pipe or a device. Save its contents to a file first.")
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            raise refusal(
                path,
                f"It has {math.ceil(size / 1e6):,} MB, "
                f"and the limit is {limits.FILE_BYTES // 10**6} MB. Choose a smaller file.",
            )
        data = path.read_bytes()
    except (FileNotFoundError, ValueError):
        raise refusal(path, f"There is no such file in {path.parent}. Check the path.") from None
    except OSError as error:
        raise refusal(
            path, f"It cannot be read ({error.strerror}). Check the path and its permissions."
        ) from None
    note_file(path, data)
    return data


def decode(path: Path, data: bytes) -> str:
    """The text, without a byte-order mark and with every line ending in a line feed."""
    for encoding in _encodings(data):
        with contextlib.suppress(UnicodeError, LookupError):
            text = data.decode(encoding)
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise refusal(path, "This is not a text file, or it is damaged. Save it again as UTF-8.")


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    # Programs begin in ASCII, so in UTF-16 every other byte of the beginning is zero.
    for zeros, encoding in ((data[1:8:2], "utf-16-le"), (data[0:8:2], "utf-16-be")):
        if zeros == bytes(4):
            return [encoding]
    encodings = ["utf-8", "cp1252", "latin-1"]
    with contextlib.suppress(SyntaxError, UnicodeError):
        encodings.insert(1, tokenize.detect_encoding(io.BytesIO(data).readline)[0])
    return encodings
