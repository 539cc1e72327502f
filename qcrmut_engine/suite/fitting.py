"""Tests that no longer fit a circuit, as after it gained or lost a qubit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.circuits.readout import readout
from qcrmut_engine.errors import InputError
from qcrmut_engine.suite.narrowing import marginal
from qcrmut_engine.suite.test import Test, inferred_rounding, unrecorded


@dataclass(frozen=True)
class Fitted:
    """`account` says all that was done to the `tests`."""

    tests: tuple[Test, ...]
    account: str


def misfit(test: Test, field: str, circuit: Circuit) -> str | None:
    """Why this one field does not fit the circuit, whatever the others are."""
    fields: dict[str, Any] = {"input": "0" * circuit.num_qubits, field: getattr(test, field)}
    if field == "expected":
        if misfit(test, "measured", circuit):
            return None  # so the length of an outcome is not known yet
        fields |= {"measured": test.measured}
        fields |= {} if misfit(test, "input", circuit) else {"input": test.input}
    return _refusal(Test(**fields), circuit)


def fits(test: Test, circuit: Circuit) -> bool:
    return _refusal(test, circuit) is None


def fitted(tests: Iterable[Test], circuit: Circuit) -> Fitted:
    """The qubits that came or went are taken to be the highest. Recordings stay as they are."""
    done: dict[str, None] = {}
    given = list(tests)
    mended = [test if fits(test, circuit) else _mended(test, circuit, done) for test in given]
    changed = sum(new is not old for new, old in zip(mended, given, strict=True))
    if not changed:
        return Fitted(tuple(given), "The tests fit the circuit as they are.")
    distinct = _distinct(mended)
    if twins := len(mended) - len(distinct):
        done[f"Removed {plural(twins, 'test')} that became the same as another."] = None
    heading = f"Fitted {plural(changed, 'test')} to {plural(circuit.num_qubits, 'qubit')}."
    return Fitted(distinct, " ".join([heading, *done]))


def _distinct(tests: Iterable[Test]) -> tuple[Test, ...]:
    """Of tests that do the same, the first that has a recording, or else the first."""
    kept: dict[Test, Test] = {}
    for test in tests:
        plain = unrecorded(test)
        if kept.setdefault(plain, test).recorded is None:
            kept[plain] = test
    return tuple(kept.values())


def _refusal(test: Test, circuit: Circuit) -> str | None:
    try:
        test.checked(circuit)
    except InputError as error:
        return str(error)
    return None


def _mended(test: Test, circuit: Circuit, done: dict[str, None]) -> Test:
    """Each step is noted in `done`."""
    width = circuit.num_qubits
    if misfit(test, "input", circuit):
        gained = "New qubits are taken to be the highest, and start in |0⟩."
        lost = "The qubits that went are taken to be the highest."
        done[gained if len(test.input) < width else lost] = None
        test = replace(test, input=test.input[-width:].rjust(width, "0"))
    if test.basis and misfit(test, "basis", circuit):
        test = replace(test, basis=test.basis[-width:].rjust(width, "Z"))
    if test.measured and misfit(test, "measured", circuit):
        done["Qubits that went are no longer measured."] = None
        kept = [number in circuit.wires.index for number in test.measured]
        left = tuple(number for number in test.measured if number in circuit.wires.index)
        test = replace(_on_bits(test, kept, done), measured=left or None)
    if misfit(test, "filling", circuit):
        done["Fillings that went are left out."] = None
        test = replace(test, filling=None)
    if test.expected and misfit(test, "expected", circuit):
        test = _with_fitting_expectation(test, circuit, done)
    return test.checked(circuit)


def _with_fitting_expectation(test: Test, circuit: Circuit, done: dict[str, None]) -> Test:
    had, bits = len(next(iter(test.expected or ()))), readout(circuit, test.measured)
    if had >= len(bits):
        return _on_bits(test, [at < len(bits) for at in range(had)], done)
    if any(kind != "qubit" for kind, _ in bits[:had]):
        return _on_bits(test, [], done)
    done["Tests with outcomes of your own measure only the qubits that those are for."] = None
    return replace(test, measured=circuit.wires.numbers_of(qubit for _, qubit in bits[:had]))


def _on_bits(test: Test, kept: list[bool], done: dict[str, None]) -> Test:
    """With what it expects of these bits, from the right."""
    if not test.expected:
        return test
    if not any(kept) or any(len(outcome) != len(kept) for outcome in test.expected):
        done["Outcomes of your own that cannot be carried over are removed."] = None
        return replace(test, expected=None)
    done["Outcomes of your own are added up over the bits that went."] = None
    rounding = inferred_rounding(test.expected.values()) if test.rounding is None else test.rounding
    expected, terms = marginal(test.expected, kept)
    return replace(test, expected=expected, rounding=min(rounding * terms, 1.0))
