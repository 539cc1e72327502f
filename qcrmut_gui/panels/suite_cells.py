"""The columns of the table of tests: how a cell reads, and what typing into it does."""

from dataclasses import replace

from qcrmut_engine import Circuit, InputError, Test
from qcrmut_engine.frontend.parsing import parse_numbers
from qcrmut_engine.frontend.suites import (
    describe_recording,
    fits,
    format_outcomes,
    misfit,
    parse_outcomes,
)
from qcrmut_engine.frontend.wording import format_numbers, format_state, shorten, shorten_within
from qcrmut_gui.look.typed_numbers import parse_whole

COLUMNS = {
    "Input": "For each qubit one of 0 1 + - r l, with qubit 0 rightmost. r is +i, and l is −i",
    "Basis": "For each qubit one of X Y Z, with qubit 0 rightmost",
    "Measured": "The measured qubits, such as 0,2-4. The first is an outcome's rightmost bit",
    "Filling": "What is put in the placeholders",
    "Shots": "Leave empty for enough shots to see the rarest outcome 13 times",
    "Expected": "An outcome such as 01, or several such as 00: 0.5, 11: 1/2. "
    "Leave empty for whatever the circuit gives",
}
INPUT, BASIS, MEASURED, FILLING, SHOTS, EXPECTED = range(len(COLUMNS))
FIELDS = [title.lower() for title in COLUMNS]
NO_FILLING = "none"
_MOST_LETTERS = 200  # of a cell


def typed_text(test: Test, column: int, circuit: Circuit) -> str:
    """What an editor starts with."""
    if column == EXPECTED:
        return format_outcomes(test.expected) if test.expected else ""
    return (
        test.input,
        test.basis or "Z" * len(test.input),
        format_numbers(test.measured or circuit.wires.numbers_of(circuit.measured)),
        test.filling or NO_FILLING,
        f"{test.shots:,}" if test.shots else "",
    )[column]


def shown_text(test: Test, column: int, circuit: Circuit) -> str:
    text = typed_text(test, column, circuit)
    if column == INPUT:
        return format_state(text)
    if column == BASIS:
        return shorten(text)
    if column == EXPECTED and text:
        return shorten_within(text)[:_MOST_LETTERS]
    if column == EXPECTED:
        return f"recorded {describe_recording(test.recorded)}" if test.recorded else "auto"
    return text


def edited(test: Test, column: int, text: str, circuit: Circuit) -> Test:
    """Only the edited cell has to fit, so that a row can be mended one cell at a time.

    What a test expects holds until what it does is changed, and mending it is no such change.
    """
    changed = _with_text(test, column, text)
    is_another_test = column not in (SHOTS, EXPECTED) and changed != test
    if is_another_test and not misfit(test, FIELDS[column], circuit):
        changed = replace(changed, expected=None, recorded=None)
    if fits(changed, circuit):
        return changed.checked(circuit)
    if refusal := misfit(changed, FIELDS[column], circuit):
        raise InputError(refusal)
    return changed


def _with_text(test: Test, column: int, text: str) -> Test:
    word = text.strip()
    if column == SHOTS:
        return replace(test, shots=parse_whole(word) if word else None)
    if column == EXPECTED:
        expected, rounding = parse_outcomes(word) if word else (None, None)
        return replace(test, expected=expected, rounding=rounding, recorded=None)
    if column == INPUT:
        return replace(test, input=word.lower())
    if column == BASIS:
        return replace(test, basis=word or None)
    if column == MEASURED:
        return replace(test, measured=parse_numbers(word) if word else None)
    return replace(test, filling=None if text == NO_FILLING else text)
