"""Finding a specification's inputs, outputs and values in Muskit's lines or a spreadsheet's CSV."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.loading.reading import refusal

_PAIR = re.compile(r"\(([^(),]*),([^(),]*)\)\s*:([^()]*)")
_NUMERIC = re.compile(r"[-+|]?(0[bx][0-9a-f_]+|[.,]?\d[\d.,'’_/ ]*(e[-+]?\d+)?) ?[%>⟩]?", re.I)
_COMMENT = re.compile(r'\s*"?(//|#(?!"?[,;\t]|[A-Z/0]+[!?]|N/A))')  # not a heading #, or #REF!
_TOTAL = re.compile(r"(grand |sub)?(totals?|sum)\b", re.I)
_ROW_NUMBERS = re.compile(r"|#|id|index|no\.?|nr\.?|row|unnamed: 0")
# A heading has the role of the first line that it fits, and an earlier line wins a role.
_HEADINGS = (
    ("value", r"prob\w*|percent\w*|%"),
    ("value", r"counts?|freq\w*|occurrences"),
    ("input", r"inputs?|initial"),
    ("output", r"outputs?|outcomes?|results?|measured|measurements?"),
    ("input", r"^in"),
    ("output", r"^out|states?|bit ?strings?|bits"),
    ("value", r"^p|shots|expected|weight|share"),
)
_FORMS = (
    "Write lines such as (0, 1): 0.5, "
    "or CSV with the columns input, output and probability or count."
)
_LINES_SAMPLED = 200  # to tell the separator
Line = tuple[int, list[str]]


@dataclass(frozen=True)
class Cell:
    line: int
    text: str


@dataclass(frozen=True)
class Column:
    """`heading` is in lower case, and empty where the file has none."""

    heading: str
    cells: tuple[Cell, ...]


def read_columns(path: Path, text: str) -> Mapping[str, Column]:
    """The columns `output` and `value`, and `input` if there is one. They are equally long."""
    text = unicodedata.normalize("NFKC", text)  # full-width digits and no-break spaces
    lines = [
        (number, line)
        for number, line in enumerate(text.replace("\ufeff", "").split("\n"), 1)
        if line.strip(' \t\x1a,;"{}`') and not _COMMENT.match(line)
    ]
    pairs = [at for at, (_, line) in enumerate(lines) if _is_pair(line)]
    if pairs:
        headings = ["", "", ""]
        rows = _muskit_rows(path, lines, pairs[0])
        places = {"input": 0, "output": 1, "value": 2}
    else:
        headings, rows = _header_and_rows(path, _split(lines))
        places = _role_columns(path, headings, rows)
    for number, cells in rows:
        for role, at in places.items():
            if not cells[at]:
                raise refusal(path, f"The {role} is missing. Fill it in on every row.", number)
    return {
        role: Column(headings[at], tuple(Cell(number, cells[at]) for number, cells in rows))
        for role, at in places.items()
    }


def _is_pair(line: str) -> bool:
    match = _PAIR.search(line)
    return bool(match and _NUMERIC.fullmatch(_clean(match[2])))


def _muskit_rows(path: Path, lines: list[tuple[int, str]], first: int) -> list[Line]:
    rows = []
    for at, (number, line) in enumerate(lines):
        if at < first and not re.match(r"\W*\d\w*\s*,", line):
            continue  # a title
        found = _PAIR.findall(line)
        if not found or _PAIR.sub("", line).strip(' \t"{'):
            raise refusal(
                path, f"'{line.strip()[:40]}' is not an entry. Write it like (0, 1): 0.5.", number
            )
        for *states, value in found:
            value = value.partition("#")[0].strip(' \t,;"}')
            rows.append((number, [*map(_clean, states), _clean(value)]))
    return rows


def _clean(cell: str) -> str:
    """Without what makes a spreadsheet keep a cell as text: `'0011`, `="0011"`."""
    return " ".join(cell.replace("\u200b", "").split()).removeprefix("=").strip("\"'‘’“” ")


def _count_numbers(cells: list[str]) -> int:
    return sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells)


def _filled(cells: list[str]) -> set[int]:
    return {at for at, cell in enumerate(cells) if cell}


def _split(lines: list[tuple[int, str]]) -> list[Line]:
    """By the separator that gives most rows of numbers. A comma may be decimal, so it is late."""

    def cells(line: str, separator: str) -> list[str]:
        line = line[: csv.field_size_limit() - 1]
        return [*map(_clean, next(csv.reader([line], delimiter=separator, skipinitialspace=True)))]

    def numeric_rows(separator: str) -> int:
        return sum(_count_numbers(cells(line, separator)) > 1 for _, line in lines[:_LINES_SAMPLED])

    best = max("\t;,|", key=numeric_rows)
    best = best if numeric_rows(best) or not numeric_rows(" ") else " "
    rows = [(number, cells(line, best)) for number, line in lines]
    width = max((len(row) for _, row in rows), default=0)
    return [(number, row + [""] * (width - len(row))) for number, row in rows if any(row)]


def _words(heading: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", heading).lower()


def _roles(headings: list[str]) -> dict[str, list[int]]:
    ranked: dict[int, list[int]] = {}
    for at, heading in enumerate(headings):
        for rank, (_, pattern) in enumerate(_HEADINGS):
            if re.search(rf"(?<![a-z])({pattern})(?![a-z])", _words(heading)):
                ranked.setdefault(rank, []).append(at)
                break
    return {_HEADINGS[rank][0]: ranked[rank] for rank in sorted(ranked, reverse=True)}


def _header_and_rows(path: Path, rows: list[Line]) -> tuple[list[str], list[Line]]:
    data = [at for at, (_, cells) in enumerate(rows) if _count_numbers(cells) > 1]
    if not data:
        raise refusal(path, f"It holds no expected outcomes. {_FORMS}")
    named = (
        at + 1
        for at, (_, cells) in enumerate(rows[: data[-1]])
        if not _count_numbers(cells) and _count_numbers(rows[at + 1][1])
        if {"output", "value"} <= _roles(cells).keys()
    )
    start = next(named, None)
    header = rows[start - 1][1] if start else [""] * len(rows[0][1])
    if start is None:
        start = data[0]
        if start and _filled(rows[start - 1][1]) == _filled(rows[start][1]):
            if _count_numbers(rows[start - 1][1]):
                start -= 1  # a mistyped first row must not pass for a title
            else:
                header = rows[start - 1][1]
    body = [
        (number, cells)
        for at, (number, cells) in enumerate(rows[start:], start)
        if cells != header and not _TOTAL.match(cells[min(_filled(cells))])
        if at <= data[-1] or _count_numbers(cells)  # notes under the table
    ]
    if not body:
        raise refusal(path, f"It holds no expected outcomes. {_FORMS}")
    return [_words(heading) for heading in header], body


def _role_columns(path: Path, headings: list[str], rows: list[Line]) -> dict[str, int]:
    """The number of each role's column: by its heading, or else by its place."""
    places = {}
    for role, columns in _roles(headings).items():
        if len(columns) > 1:
            names = " and ".join(f"'{headings[at]}'" for at in columns[:2])
            raise refusal(path, f"Both {names} could be the {role}. Remove or rename one.")
        places[role] = columns[0]
    others = [
        at
        for at in range(len(headings))
        if at not in places.values() and _count_numbers([cells[at] for _, cells in rows])
    ]
    if {"output", "value"} <= places.keys():
        for at in others:
            _check_unused(path, headings, rows, at, "input" in places)
        return places
    count = len(places) + len(others)
    if not 2 <= count <= 3 or not others:
        raise refusal(path, f"It has {plural(count, 'column')} of numbers. {_FORMS}", rows[0][0])
    if "value" not in places:
        places["value"] = max(others, key=lambda at: (_like_values(rows, at), at))
        others.remove(places["value"])
    for role in ("output", "input"):
        if role not in places and others:
            places[role] = others.pop()
    if "output" not in places:
        raise refusal(path, f"It has no column of outputs. {_FORMS}", rows[0][0])
    return places


def _like_values(rows: list[Line], at: int) -> tuple[bool, bool]:
    texts = [cells[at] for _, cells in rows]
    return (
        any(re.search(r"[.,]\d*[1-9]|[%/]", text) for text in texts),
        not any(re.match(r"0[\dbx]", text) for text in texts),
    )


def _check_unused(
    path: Path, headings: list[str], rows: list[Line], at: int, has_inputs: bool
) -> None:
    """A column of numbers that is passed over must not be the inputs, or the rest of a number."""
    number, text = next((n, cells[at]) for n, cells in rows if _count_numbers([cells[at]]))
    if not headings[at] and any(headings[:at]):
        raise refusal(
            path,
            f"'{text[:40]}' is under no heading. "
            "Give its column one, or if it follows a decimal comma, write a point instead.",
            number,
        )
    counting = [cells[at] for _, cells in rows] in (
        [str(first + row) for row in range(len(rows))] for first in (0, 1)
    )
    harmless = _roles([headings[at]]) or (_ROW_NUMBERS.fullmatch(headings[at]) and counting)
    if not has_inputs and not harmless:
        raise refusal(
            path,
            f"Column {at + 1} holds '{text[:40]}', and no column is headed input. "
            "Head it input, or remove it.",
            number,
        )
