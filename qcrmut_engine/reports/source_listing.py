"""The lines of a marked source that a page shows."""

from dataclasses import dataclass

from qcrmut_engine.reports.marked_source import LineMark, MarkedSource

_WHOLE_UP_TO = 300  # lines
_CONTEXT = 3
_MOST_MARKS = 1200
_LONGEST_LINE = 400


@dataclass(frozen=True)
class ListedLine:
    """`skipped` lines are left out before it."""

    number: int
    text: str
    mark: LineMark | None
    skipped: int


@dataclass(frozen=True)
class Listing:
    """`left_out` counts the marked lines that there is no room for."""

    path: str
    lines: list[ListedLine]
    left_out: int


def listing_of(source: MarkedSource) -> Listing:
    """A short file whole; of a long one, what is around the lines with most undetected mutants."""
    texts, marks = source.text.removesuffix("\n").split("\n"), source.marks
    shown = set(range(1, len(texts) + 1))
    if len(texts) > _WHOLE_UP_TO:
        worst = sorted(marks, key=lambda line: -marks[line].survived - marks[line].not_covered)
        steps = range(-_CONTEXT, _CONTEXT + 1)
        shown &= {line + step for line in worst[:_MOST_MARKS] for step in steps}
    numbers = sorted(shown)
    lines = [
        ListedLine(number, _shortened(texts[number - 1]), marks.get(number), number - before - 1)
        for before, number in zip([0, *numbers], numbers, strict=False)
    ]
    return Listing(source.path, lines, len(marks.keys() - shown))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}…"
