"""A test: how the circuit is prepared, filled and measured, and what is expected."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import format_numbers, plural
from qcrmut_engine.circuits.readout import readout
from qcrmut_engine.circuits.wires import Wires
from qcrmut_engine.errors import InputError
from qcrmut_engine.seeds import key_of
from qcrmut_engine.suite.narrowing import kept_outcome_bits, marginal
from qcrmut_engine.suite.recording import Recording
from qcrmut_engine.suite.wording import describe_test

INPUT_STATES = "01+-rl"
BASES = "XYZ"
ROUNDING = 0.02  # how far from 1 the sum of rounded probabilities may be
MOST_SHOTS = 1_000_000_000
_MOST_PRINTED_DECIMALS = 6  # a value with more was computed, not written down


@dataclass(frozen=True)
class Test:
    """Strings have one letter a qubit, with qubit 0 rightmost.

    `input` is made of `0 1 + - r l` and `basis` of `X Y Z` (default: all Z). `measured` lists
    the qubits from an outcome's rightmost bit on (default: what the circuit measures).
    `expected` maps outcomes to probabilities (default: what the original gives). `rounding` is
    how far each of them may be from the truth (default: what their decimals suggest).
    `recorded` is what the circuit gave when the test was added: the baseline fails once the
    circuit gives something else, and no verdict depends on it.
    Wires that are set aside have no letter, and `measured` gives the others their own numbers.
    """

    __test__ = False  # not one for pytest to collect

    input: str
    basis: str | None = None
    measured: tuple[int, ...] | None = None
    filling: str | None = None
    shots: int | None = None
    expected: Mapping[str, float] | None = field(default=None, hash=False)
    rounding: float | None = None
    recorded: Recording | None = None

    def __post_init__(self) -> None:
        if self.expected is None:
            object.__setattr__(self, "rounding", None)
        if self.measured is not None:
            object.__setattr__(self, "measured", tuple(self.measured))
        if isinstance(self.basis, str):
            basis = self.basis.upper()
            object.__setattr__(self, "basis", basis if basis.strip("Z") else None)

    @property
    def name(self) -> str:
        parts = [] if self.filling is None else [f"filling {self.filling}"]
        if self.filling is None or self.input.strip("0"):
            parts.append(f"input {self.input}")
        if self.basis:
            parts.append(f"basis {self.basis}")
        if self.measured is not None:
            parts.append(f"measure {format_numbers(self.measured)}")
        if self.shots is not None:
            parts.append(plural(self.shots, "shot"))
        return ", ".join(parts)

    def measured_on(self, circuit: Circuit) -> tuple[int, ...]:
        """As the circuit's qubits, which count only its kept wires."""
        return circuit.measured if self.measured is None else circuit.wires.qubits_of(self.measured)

    def outcome_bits(self, circuit: Circuit) -> int:
        """The length of an outcome: a dynamic circuit's has the bits recorded on the way too."""
        return len(readout(circuit, self.measured))

    def key(self, circuit: Circuit) -> int:
        """A hash of what the test does, whatever its place in a suite."""
        measured = self.measured_on(circuit)
        return key_of(self.input, self.basis or "", self.filling or "", self.shots or 0, *measured)

    def checked(self, circuit: Circuit) -> "Test":
        """This test, if it fits the circuit; on the kept wires, if it was written for them all."""
        test = self._on_kept_wires(circuit) if circuit.wires.narrowed else self
        test._check(circuit)
        return test

    def _on_kept_wires(self, circuit: Circuit) -> "Test":
        """A wire that is set aside acts on no other, so its letters and outcomes can go."""
        wires, measured = circuit.wires, self.measured
        state = wires.kept_letters(self.input)
        test = replace(self, input=state, basis=self.basis and wires.kept_letters(self.basis))
        if measured and state != self.input:
            Wires(tuple(range(wires.total))).checked("measured qubits", measured)
            still_measured = tuple(number for number in measured if number in wires.index)
            test = replace(test, measured=still_measured or measured)
        if test.measured is not None:
            wires.checked("measured qubits", test.measured)
        kept = kept_outcome_bits(circuit, measured)
        if all(kept) or not self.expected or len(str(next(iter(self.expected)))) != len(kept):
            return test
        _check_expected(describe_test(self.name), self.expected, len(kept))
        rounding = self.rounding
        if rounding is None:
            rounding = inferred_rounding(self.expected.values())
        _check_rounding(describe_test(self.name), rounding)
        expected, terms = marginal(self.expected, kept)
        return replace(test, expected=expected, rounding=min(rounding * terms, 1.0))

    def _check(self, circuit: Circuit) -> None:
        width = circuit.num_qubits
        check_letters("Input", self.input, INPUT_STATES, width)
        if self.basis is not None:
            check_letters("Basis", self.basis, BASES, width)
        if self.measured is not None:
            circuit.wires.checked("measured qubits", self.measured)
        if self.filling is not None and self.filling not in circuit.fillings:
            known = ", ".join(list(circuit.fillings)[:8])
            hint = f"Choose from {known}." if known else "Give the placeholder fillings first."
            raise InputError(f"There is no filling '{self.filling}'. {hint}")
        if self.shots is not None:
            check_shots(self.shots)
        if self.expected is not None:
            _check_expected(describe_test(self.name), self.expected, self.outcome_bits(circuit))
        if self.rounding is not None:
            _check_rounding(describe_test(self.name), self.rounding)


def unrecorded(test: Test) -> Test:
    return test if test.recorded is None else replace(test, recorded=None)


def not_among(tests: Iterable[Test], suite: Iterable[Test]) -> list[Test]:
    """Those that the suite lacks, each once, whatever was recorded for either."""
    known = set(map(unrecorded, suite))
    distinct = {unrecorded(test): test for test in tests}
    return [test for plain, test in distinct.items() if plain not in known]


def is_basis_input(test: Test) -> bool:
    return not test.input.strip("01")


def stays_in_z(test: Test) -> bool:
    """Whether it gives a basis input, and measures in Z."""
    return test.basis is None and is_basis_input(test)


def inferred_rounding(probabilities: Iterable[float]) -> float:
    """Half the last digit of the longest value, or 0 if all are whole or any looks computed."""
    shortest = (Decimal(repr(float(value))).normalize() for value in probabilities)
    decimals = max(-int(number.as_tuple().exponent) for number in shortest)
    return 10.0**-decimals / 2 if 0 < decimals <= _MOST_PRINTED_DECIMALS else 0.0


def check_shots(shots: int) -> None:
    if not isinstance(shots, int) or not 1 <= shots <= MOST_SHOTS:
        raise InputError(f"Shots must be a whole number from 1 to {MOST_SHOTS:,}, not {shots}.")


def check_letters(what: str, text: str, letters: str, width: int) -> None:
    if not isinstance(text, str) or len(text) != width or not set(text) <= set(letters):
        raise InputError(
            f"{what} '{text}' does not fit. "
            f"Write {plural(width, 'letter')} out of {' '.join(letters)}, with qubit 0 rightmost."
        )


def _check_rounding(name: str, rounding: float) -> None:
    if not isinstance(rounding, int | float) or not 0 <= rounding <= 1:
        raise InputError(
            f"The test with {name} has the rounding {rounding}. "
            "Write a number from 0 to 1, such as 0.005 for two decimals."
        )


def _check_expected(name: str, expected: Mapping[str, float], bits: int) -> None:
    for outcome, value in expected.items():
        if not isinstance(outcome, str) or len(outcome) != bits or outcome.strip("01"):
            raise InputError(
                f"The test with {name} expects the outcome '{outcome}', "
                f"but measures {plural(bits, 'bit')}. Write one 0 or 1 for each."
            )
        if not isinstance(value, int | float) or not 0 <= value <= 1 + ROUNDING:
            raise InputError(
                f"The test with {name} gives '{outcome}' the probability {value}. "
                "Write one from 0 to 1."
            )
    total = sum(expected.values())
    if abs(total - 1) > ROUNDING:
        raise InputError(
            f"The probabilities of the test with {name} add up to {total:.4g}. "
            "Make them add up to 1."
        )
