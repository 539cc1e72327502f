"""Inputs, bases and tests as people read them. Files and editors keep the letters, whole."""

import re

MOST_LETTERS = 24
_END_LETTERS = 8
_MOST_SPACED, _END_SPACED = 16, 5  # symbols, which take two or three times a letter's room
_RUN = re.compile(r"(.)\1{5,}")  # a shorter one is no longer than its count
_SYMBOLS = {"-": "−", "r": "+i", "l": "−i"}
_INPUT = re.compile(r"(?:^|(?<=, ))input ([01+rl-]+)(?=, |$)")
_BASIS = re.compile(r"(?<=, )basis ([XYZ]+)(?=, |$)")


def format_state(letters: str, *, whole: bool = False) -> str:
    """An input as a ket: `|101⟩`, or `|1 0 −i⟩` for `10l`. A long one is shortened."""
    if not letters.strip("01"):
        return f"|{letters if whole else shorten(letters)}⟩"
    if not whole and len(letters) > _MOST_SPACED:
        runs = _RUN.sub(_as_count, letters)
        ends = f"{letters[:_END_SPACED]}…{letters[-_END_SPACED:]}"
        letters = runs if len(runs.replace(" ", "")) <= MOST_LETTERS else ends
    parts = re.findall(r"(\S)(\{\d+\})?", letters)
    return "|" + " ".join(_SYMBOLS.get(letter, letter) + count for letter, count in parts) + "⟩"


def describe_test(name: str, *, whole: bool = False) -> str:
    """A test's name with its input as a state. Other names, such as pytest's, stay as they are."""
    if not whole:
        name = _BASIS.sub(lambda basis: f"basis {shorten(basis[1])}", name)
    return _INPUT.sub(lambda state: f"input {format_state(state[1], whole=whole)}", name)


def shorten(letters: str) -> str:
    """As runs, `0{40} 1 0{35}`, or if those are too many as its ends, `01101001…10110010`."""
    if len(runs := as_runs(letters)) <= MOST_LETTERS:
        return runs
    return f"{letters[:_END_LETTERS]}…{letters[-_END_LETTERS:]}"


def as_runs(letters: str) -> str:
    if len(letters) <= MOST_LETTERS:
        return letters
    return " ".join(_RUN.sub(_as_count, letters).split())


def _as_count(run: re.Match[str]) -> str:
    return f" {run[1]}{{{len(run[0])}}} "
