"""Long inputs, bases and outcomes, shortened to be read. Files and editors keep them whole."""

import re
from collections import Counter
from collections.abc import Sequence

from qcrmut_engine.circuits.notation import format_numbers
from qcrmut_engine.suite.wording import MOST_LETTERS, as_runs, shorten

_LONG_WORD = re.compile(
    rf"(?<![\w+-])(?:[01+rl-]{{{MOST_LETTERS + 1},}}|[XYZ]{{{MOST_LETTERS + 1},}})(?!\w)"
)


def shorten_within(text: str) -> str:
    """A test's name or a sentence, with each input, basis and outcome in it shortened."""
    return _LONG_WORD.sub(lambda word: shorten(word[0]), text)


def shorten_apart(outcomes: Sequence[str], reference: str) -> list[str]:
    """A different label for each. Unless all fit as runs, they say how they differ from one.

    `flips 3,40-42` is `reference` with those bits inverted, counted from 0 at the right.
    """
    labels = list(map(as_runs, outcomes))
    if all(len(label) <= MOST_LETTERS for label in labels):
        return labels
    if sum(len(outcome) == len(reference) for outcome in outcomes) == 1:
        return list(map(shorten, outcomes))
    labels = [_flips(each, reference) if len(each) == len(reference) else each for each in outcomes]
    times = Counter(labels)
    return [label if times[label] == 1 else f"{label} #{at}" for at, label in enumerate(labels, 1)]


def _flips(outcome: str, reference: str) -> str:
    bits = [bit for bit in range(len(outcome)) if outcome[~bit] != reference[~bit]]
    if len(label := f"flips {format_numbers(bits) or 'none'}") <= MOST_LETTERS:
        return label
    return f"flips {len(bits)} of {bits[0]}-{bits[-1]}"
