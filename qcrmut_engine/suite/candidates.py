"""Tests that might be added to a suite, simplest first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.readout import readout
from qcrmut_engine.errors import InputError
from qcrmut_engine.seeds import Seed, generator
from qcrmut_engine.suite.inputs import widen
from qcrmut_engine.suite.test import BASES, INPUT_STATES, Test, check_shots

# (input, basis), the same on every qubit: first those that change one thing about a basis test.
_UNIFORM = ("0Z", "1Z", "0X", "+Z", "0Y", "rZ", "1X", "1Y", "+X", "+Y", "rX", "rY")
Setup = tuple[str | None, tuple[int, ...] | None]  # a filling, and the measured qubits


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a new test may do: prepare and measure these qubits (default: any), in these bases,
    with at most these shots. Without `superposed`, its input is a basis state."""

    prepare: tuple[int, ...] | None = None
    measure: tuple[int, ...] | None = None
    bases: str = BASES
    superposed: bool = True
    shots: int | None = None

    def checked(self, circuit: Circuit) -> "Limits":
        for verb, qubits in (("prepare", self.prepare), ("measure", self.measure)):
            if qubits is not None:
                circuit.wires.checked(f"qubits to {verb}", tuple(qubits))
        if not self.bases or not set(self.bases) <= set(BASES):
            raise InputError(f"'{self.bases}' is not a choice of bases. Write some of X, Y and Z.")
        if self.shots is not None:
            check_shots(self.shots)
        return self

    def allow(self, test: Test, circuit: Circuit) -> bool:
        everywhere = circuit.wires.numbers
        prepared = {number for qubit, number in enumerate(everywhere) if test.input[~qubit] != "0"}
        measured = test.measured_on(circuit)
        return (
            prepared <= set(self.prepare or everywhere)
            and set(circuit.wires.numbers_of(measured)) <= set(self.measure or everywhere)
            and all((test.basis[~qubit] if test.basis else "Z") in self.bases for qubit in measured)
            and (self.superposed or set(test.input) <= {"0", "1"})
            and (self.shots is None or (test.shots or 0) <= self.shots)
        )


def setups_of(suite: Sequence[Test]) -> list[Setup]:
    return list(dict.fromkeys((test.filling, test.measured) for test in suite))


def revealing_setups(circuit: Circuit, limits: Limits, suite: Sequence[Test]) -> list[Setup]:
    """For each filling of the suite, the measurements that show the most within the limits."""
    qubits = tuple(limits.measure or circuit.wires.numbers)
    own = set(circuit.wires.numbers_of(circuit.measured))
    usual = set(qubits) == own and suite[0].measured is None
    choices = [None if usual else qubits]
    # Naming the qubits leaves out the bits that are recorded on the way.
    records = any(kind == "clbit" for kind, _ in readout(circuit, None))
    if records and not usual and (limits.measure is None or suite[0].measured is None):
        choices += [None] if own <= set(qubits) else []
    fillings = dict.fromkeys(test.filling for test in suite)
    return [(filling, measured) for filling in fillings for measured in choices]


def uniform_tests(circuit: Circuit, setup: Setup, limits: Limits) -> Iterator[Test]:
    width = circuit.num_qubits
    for state, basis in map(tuple, _UNIFORM):
        if basis in limits.bases and (limits.superposed or state in "01"):
            yield _test(circuit, setup, limits, state * width, basis * width)


def random_tests(
    circuit: Circuit, setups: Sequence[Setup], limits: Limits, count: int, *seed: Seed
) -> Iterator[Test]:
    """Product states and bases. Together they are tomographically complete."""
    random = generator("candidates", *seed)
    alphabets = (INPUT_STATES if limits.superposed else "01", sorted(set(limits.bases)))
    for number in range(count):
        state, basis = (
            "".join(random.choice(list(letters), circuit.num_qubits)) for letters in alphabets
        )
        yield _test(circuit, setups[number * len(setups) // count], limits, state, basis)


def _test(circuit: Circuit, setup: Setup, limits: Limits, state: str, basis: str) -> Test:
    filling, measured = setup
    width = circuit.num_qubits
    prepared = circuit.wires.qubits_of(limits.prepare or circuit.wires.numbers)
    seen = circuit.measured if measured is None else circuit.wires.qubits_of(measured)
    basis = "".join(basis[~qubit] if qubit in seen else "Z" for qubit in reversed(range(width)))
    return Test(widen(state[: len(prepared)], prepared, width), basis, measured, filling)
