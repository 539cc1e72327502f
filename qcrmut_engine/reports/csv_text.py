"""Cells and lines that spreadsheets and pandas read alike."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from qcrmut_engine.files import PathLike, replacing

_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')
_NOT_READ_AS_TEXT = re.compile(
    r"""[\t\r] | [\s\x00\u200b\ufeff]* (?:
        [=+\-@＝＋－＠]                            # a formula
      | [$€£(.,]* \d [\d\s.,:/%$€£)e+\-]* \Z       # a number, a bit string, a date or a time
      | (?:true|false|nan?|n/a|null|none) \s* \Z   # a truth value, or a missing one to pandas
    )""",
    re.VERBOSE | re.IGNORECASE,
)


def write_lines(path: PathLike, header: Sequence[str], lines: Iterable[str]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        # Without the byte-order mark, Excel reads UTF-8 as a legacy code page.
        file.write(f"\ufeff{line_of(map(as_text, header))}")
        file.writelines(lines)


def line_of(cells: Iterable[object]) -> str:
    """Of numbers, None and strings. Free text must have been through `as_text`."""
    return f"{joined(cells)}\r\n"


def joined(cells: Iterable[object]) -> str:
    return ",".join(["" if cell is None else quoted(str(cell)) for cell in cells])


def quoted(text: str) -> str:
    # The csv module leaves semicolons and tabs unquoted. LibreOffice may split there, which
    # would make a formula of the rest of `a;=1+1`.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


@lru_cache(maxsize=4096)
def as_text(text: str) -> str:
    """With an apostrophe in front, if a reader would take it for anything else."""
    return f"'{text}" if _NOT_READ_AS_TEXT.match(text) else text
