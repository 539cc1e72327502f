"""Building a suite from a choice of inputs."""

import re

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.seeds import Seed, generator
from qcrmut_engine.suite.test import INPUT_STATES, Test, check_letters

ALL_INPUTS_UP_TO = 7
RANDOM_INPUTS = 63
MOST_TESTS = 4096


def build_suite(
    circuit: Circuit,
    seed: Seed,
    inputs: str | None,
    input_qubits: tuple[int, ...] | None,
    measure: tuple[int, ...] | None,
) -> tuple[Test, ...]:
    """One test for each filling and input. The first input qubit is an input's rightmost letter."""
    wires = circuit.wires
    qubits = wires.checked("input qubits", wires.numbers if input_qubits is None else input_qubits)
    if inputs is not None and input_qubits is None:
        inputs = re.sub(r"[^\s,]+", lambda state: _kept_letters(state[0], circuit), inputs)
    if inputs is None and circuit.fillings:
        inputs = "zero"
    states = _distinct_states(circuit, inputs, qubits, seed)
    fillings: list[str | None] = [*circuit.fillings] or [None]
    _check_count(len(states) * len(fillings))
    return tuple(
        Test(state, measured=measure, filling=filling).checked(circuit)
        for filling in fillings
        for state in states
    )


def _kept_letters(word: str, circuit: Circuit) -> str:
    is_state = set(word.lower()) <= set(INPUT_STATES)
    return circuit.wires.kept_letters(word) if is_state else word


def widen(state: str, qubits: tuple[int, ...], width: int) -> str:
    """The state of the whole circuit, with 0 on every other qubit."""
    letters = dict(zip(qubits, reversed(state), strict=True))
    return "".join(letters.get(qubit, "0") for qubit in reversed(range(width)))


def _distinct_states(
    circuit: Circuit, inputs: str | None, qubits: tuple[int, ...], seed: Seed
) -> list[str]:
    """Inputs that differ only where a leading reset overwrites them would be the same test."""
    width, overwritten = circuit.num_qubits, circuit.overwritten
    listed = inputs is not None and not re.match(r"\s*(all|zero|random)", inputs.lower())
    if not listed:
        qubits = tuple(qubit for qubit in qubits if qubit not in overwritten)
    chosen = input_states(inputs, max(len(qubits), 1), seed)
    states: dict[tuple[str, ...], str] = {}
    for state in (widen(state if qubits else "", qubits, width) for state in chosen):
        states.setdefault(tuple(state[~q] for q in range(width) if q not in overwritten), state)
    return list(states.values())


def input_states(inputs: str | None, width: int, seed: Seed) -> list[str]:
    if inputs is None:
        if width > ALL_INPUTS_UP_TO:
            return ["0" * width, *_random(RANDOM_INPUTS, width, seed, skip_zero=True)]
        inputs = "all"
    inputs = inputs.strip().lower()
    if inputs == "zero":
        return ["0" * width]
    if inputs == "all":
        _check_count(2**width)
        return [format(value, f"0{width}b") for value in range(2**width)]
    if match := re.fullmatch(r"random:\s*([1-9][0-9]{0,8})", inputs):
        count = min(int(match[1]), 2**width)
        _check_count(count)
        return _random(count, width, seed, skip_zero=False)
    states = list(dict.fromkeys(inputs.replace(",", " ").split()))
    if not states or not set("".join(states)) <= set(INPUT_STATES):
        raise InputError(
            f"'{inputs}' is not a choice of inputs. "
            "Write all, zero, random:N with N from 1, or a list such as 001,101."
        )
    for state in states:
        check_letters("Input", state, INPUT_STATES, width)
    return states


def _random(count: int, width: int, seed: Seed, *, skip_zero: bool) -> list[str]:
    random = generator(seed, "inputs")
    states: dict[str, None] = {}
    while len(states) < count:
        state = "".join(map(str, random.integers(2, size=width)))
        if "1" in state or not skip_zero:
            states[state] = None
    return list(states)


def _check_count(tests: int) -> None:
    if tests > MOST_TESTS:
        raise InputError(
            f"That makes {tests:,} tests, and the limit is {MOST_TESTS:,}. "
            "Choose fewer input qubits, or random inputs such as random:64."
        )
