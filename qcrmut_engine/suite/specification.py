"""A specification: the distribution that each input should give, as tests."""

import math
import re
import statistics
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import product
from pathlib import Path

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.loading.reading import refusal
from qcrmut_engine.loading.text import decode, read_bytes
from qcrmut_engine.suite.inputs import MOST_TESTS, widen
from qcrmut_engine.suite.narrowing import kept_outcome_bits
from qcrmut_engine.suite.specification_table import Cell, Column, read_columns
from qcrmut_engine.suite.test import ROUNDING, Test, inferred_rounding

_STATE = re.compile(r"0b[01]{1,999}|0x[0-9a-f]{1,250}|[0-9]{1,999}")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,'’ ])\d{3}(\1\d{3})*")
_NUMBER = re.compile(r"\+?(\d{1,30}\.?\d*|\.\d+)(e-\d{1,3}|e\+?\d{1,2})?")
_FRACTION = re.compile(r"(\d{1,30}) ?/ ?([1-9]\d{0,30})")
_FLOAT_ERROR = 1e-9


def load_specification(
    path: PathLike,
    circuit: Circuit,
    *,
    input_qubits: tuple[int, ...] | None = None,
    measure: tuple[int, ...] | None = None,
) -> tuple[Test, ...]:
    """One test for each input of a file in Muskit's format or CSV, with its expected distribution.

    The first of `input_qubits` is an input's lowest bit, and the first of `measure` an output's.
    Where wires are set aside, bit strings may leave them out. Numbers count every wire.
    """
    return Specification.read(path).tests(circuit, input_qubits, measure)


@dataclass(frozen=True)
class Specification:
    """A file's columns, before it is known which qubits they stand for."""

    path: Path
    inputs: Column
    outputs: Column
    values: Column

    @classmethod
    def read(cls, path: PathLike) -> "Specification":
        file = Path(path).expanduser()
        columns = read_columns(file, decode(file, read_bytes(file)))
        zeros = Column("", tuple(Cell(cell.line, "0") for cell in columns["value"].cells))
        return cls(file, columns.get("input", zeros), columns["output"], columns["value"])

    def tests(
        self,
        circuit: Circuit,
        input_qubits: tuple[int, ...] | None,
        measure: tuple[int, ...] | None,
    ) -> tuple[Test, ...]:
        width, wires = circuit.num_qubits, circuit.wires
        numbers = wires.numbers if input_qubits is None else input_qubits
        qubits = wires.checked("input qubits", numbers)
        bits = Test("0" * width, measured=measure).checked(circuit).outcome_bits(circuit)
        inputs, outputs = self._states(len(qubits), bits)
        if input_qubits is None:
            inputs = inputs.among([number in wires.index for number in range(wires.total)])
        outputs = outputs.among(kept_outcome_bits(circuit, measure))
        tests = []
        for case in self._cases(inputs, outputs):
            state = widen(case.input, qubits, width) if inputs.width == len(qubits) else case.input
            tests.append(replace(case, input=state, measured=measure))
        return tuple(test.checked(circuit) if wires.narrowed else test for test in tests)

    def cases(self, input_bits: int, output_bits: int) -> tuple[Test, ...] | None:
        """Tests whose inputs have only so many letters. None if the file cannot be read so."""
        try:
            return self._cases(*self._states(input_bits, output_bits))
        except InputError:
            return None

    def own_widths(self) -> list[tuple[int, int]]:
        """The bits of an input and an output as the file alone suggests them, fewest first.

        There are none if the file has a fault that no choice of qubits would mend.
        """
        try:
            inputs, outputs = (states.own_widths() for states in self._states(1, 1))
        except InputError:
            return []
        return [pair for pair in product(inputs, outputs) if self.cases(*pair)]

    def _states(self, input_bits: int, output_bits: int) -> tuple["_States", "_States"]:
        return (
            _States(self.path, "input", self.inputs, input_bits),
            _States(self.path, "output", self.outputs, output_bits),
        )

    def _cases(self, inputs: "_States", outputs: "_States") -> tuple[Test, ...]:
        file, cells = self.path, self.values.cells
        rows: dict[str, dict[str, int]] = {}
        pairs = zip(inputs.read(outputs), outputs.read(inputs), strict=True)
        for row, (state, outcome) in enumerate(pairs):
            first = rows.setdefault(state, {}).setdefault(outcome, row)
            if first != row:
                raise refusal(
                    file,
                    f"Input {inputs.column.cells[row].text} with output "
                    f"{outputs.column.cells[row].text} is also on line {cells[first].line}. "
                    "Keep one of them, or add them up.",
                    cells[row].line,
                )
        if len(rows) > MOST_TESTS:
            raise refusal(
                file, f"It has {len(rows):,} inputs, and the limit is {MOST_TESTS:,}. Remove some."
            )
        groups = [list(outcomes.values()) for outcomes in rows.values()]
        shares, roundings = _shares(file, self.values, groups, inputs.column)
        return tuple(
            _test(state, {outcome: shares[row] for outcome, row in outcomes.items()}, rounding)
            for (state, outcomes), rounding in zip(rows.items(), roundings, strict=True)
        )


def _test(state: str, listed: dict[str, float], rounding: float) -> Test:
    if rounding:  # a printed zero is a rounded value too, so it stays listed
        return Test(state, expected=listed, rounding=rounding)
    expected = {outcome: share for outcome, share in listed.items() if share}
    # Counts of 9 and 1 give 0.9 and 0.1, which would pass for rounded unless the test says not.
    looks_rounded = inferred_rounding(expected.values()) > 0
    return Test(state, expected=expected, rounding=0.0 if looks_rounded else None)


@dataclass(frozen=True)
class _States:
    """A column of inputs or outputs, each `width` bits wide."""

    path: Path
    role: str
    column: Column
    width: int
    kept: tuple[bool, ...] = ()  # for each bit from the right, if some are of wires set aside

    def among(self, kept: list[bool]) -> "_States":
        """As wide as `kept`, unless the column holds bit strings of only the kept wires."""
        if all(kept):
            return self
        short = re.compile(rf"(0b)?[01]{{{self.width}}}")
        texts = map(self._digits, self.column.cells)
        if all(map(short.fullmatch, texts)) and self._evident_base() != 10:
            return self
        return replace(self, width=len(kept), kept=tuple(kept))

    def read(self, other: "_States") -> list[str]:
        """The bit strings. `other` is the column that may show how the file writes numbers."""
        base = self._evident_base() or self._base_like(other)
        states = [self._bits(cell, base) for cell in self.column.cells]
        if self.kept:
            self._check_meant_for_every_wire(states)
        return states

    def own_widths(self) -> list[int]:
        """The fewest bits that hold the column, for each base that it may have."""
        texts = {self._digits(cell) for cell in self.column.cells}
        bare = {text for text in texts if text.isdigit()}
        marked = (len(t) - 2 if t[1] == "b" else int(t, 0).bit_length() for t in texts - bare)
        least = max(marked, default=1)
        widths = {max((int(text).bit_length() for text in bare), default=1)}
        if not "".join(bare).strip("01"):
            widths.add(max(map(len, bare), default=1))
        return sorted({max(width, least, 1) for width in widths})

    def _check_meant_for_every_wire(self, states: list[str]) -> None:
        """Small numbers whose ones are all set aside were surely meant for the kept wires."""
        ones = {at for state in states for at, bit in enumerate(reversed(state)) if bit == "1"}
        in_full = all(len(self._digits(cell)) >= self.width for cell in self.column.cells)
        if ones and not in_full and not any(self.kept[at] for at in ones):
            raise refusal(
                self.path,
                f"As numbers over all the wires, its {self.role}s set only wires that are set "
                f"aside. Write them as strings of {plural(sum(self.kept), 'bit')}, or name the "
                f"{'input' if self.role == 'input' else 'measured'} qubits.",
            )

    def _digits(self, cell: Cell) -> str:
        # Qiskit puts spaces between registers, and pandas writes whole numbers as 11.0.
        text = re.sub(r"^\||[>⟩]$|[ _]|[.,]0$", "", cell.text.lower())
        if not _STATE.fullmatch(text):
            raise refusal(
                self.path,
                f"The {self.role} '{cell.text[:40]}' is not a bit string or a whole number. "
                "Write it like 0101 or 5, in a cell formatted as text.",
                cell.line,
            )
        return text

    def _unprefixed(self) -> list[tuple[Cell, str]]:
        """The cells that do not name their own base."""
        pairs = ((cell, self._digits(cell)) for cell in self.column.cells)
        return [(cell, text) for cell, text in pairs if text.isdigit()]

    def _zero_padded(self) -> Cell | None:
        return next((cell for cell, text in self._unprefixed() if re.match(r"0\d", text)), None)

    def _evident_base(self) -> int | None:
        if re.search(r"\b(dec|decimal|int|integer)\b", self.column.heading):
            return 10
        if re.search(r"\b(bin|binary|bits|bit ?strings?)\b", self.column.heading):
            return 2
        bare = self._unprefixed()
        if self._zero_padded():
            return 2
        if any(text.strip("01") for _, text in bare):
            return 10
        marked = any(self._digits(cell).startswith("0b") for cell in self.column.cells)
        return 2 if marked or any(int(text) >> self.width for _, text in bare) else None

    def _base_like(self, other: "_States") -> int:
        unclear = next(((cell, text) for cell, text in self._unprefixed() if len(text) > 1), None)
        if unclear is None:
            return 2  # 0 and 1 read the same in both
        # A file that keeps one column's leading zeros would have kept those of bit strings here.
        if not other._zero_padded() and (base := other._evident_base()):
            return base
        cell, text = unclear
        raise refusal(
            self.path,
            f"The {self.role} {text} could be binary ({int(text, 2)}) or decimal. "
            f"Write bit strings in full ({text.zfill(self.width)}) or as 0b{text}, "
            f"decimal {text} as {int(text):#x}, "
            f"or head the column '{self.role} (binary)' or '{self.role} (decimal)'.",
            cell.line,
        )

    def _bits(self, cell: Cell, base: int) -> str:
        text = self._digits(cell)
        named = f"The {self.role} {cell.text[:40]}"
        bare_bits = base == 2 and text.isdigit()
        if bare_bits and text.strip("01"):
            raise refusal(
                self.path,
                f"{named} is not a bit string, as the column's heading or leading zeros say it is. "
                f"Correct it, or head the column '{self.role} (decimal)'.",
                cell.line,
            )
        value = int(text, base if text.isdigit() else 0)
        # With a leading zero, a string has lost none, so its length is the one that was meant.
        wrong_length = bare_bits and re.match(r"0\d", text) and len(text) != self.width
        if value >> self.width or wrong_length:
            which = "input" if self.role == "input" else "measured"
            raise refusal(
                self.path,
                f"{named} has {plural(len(text) if bare_bits else value.bit_length(), 'bit')}, "
                f"which does not fit {plural(self.width, f'{which} qubit')}. "
                f"Correct it, or choose other {which} qubits.",
                cell.line,
            )
        return format(value, f"0{self.width}b")


def _shares(
    path: Path, column: Column, groups: list[list[int]], inputs: Column
) -> tuple[list[float], list[float]]:
    """Each row's probability, and each group's rounding. A group is the rows of one input."""
    cells = column.cells
    has_percent = any("%" in cell.text for cell in cells)
    says_shares = has_percent or re.search(r"prob|percent|%|^p\b", column.heading)
    says_counts = not says_shares and re.search(r"count|freq|occurrences|shots", column.heading)
    # 1.024 is a count only under such a heading, and only if nothing else there has a fraction.
    whole = bool(says_counts) and all(c.text.isdigit() or _GROUPED.fullmatch(c.text) for c in cells)
    numbers = [_number(path, cell, whole) for cell in cells]
    values = [float(number) for number in numbers]
    totals = [math.fsum(values[row] for row in group) for group in groups]
    if says_counts:
        counts = all(value.is_integer() for value in values)
    else:
        counts = not says_shares and all(cell.text.isdigit() for cell in cells) and max(values) > 1
    scale = 100 if statistics.median(totals) > 10 else 1  # sums nearer 100 than 1 are percent
    last_digit = 10.0 ** min(int(number.as_tuple().exponent) for number in numbers) / scale
    shares, roundings = values.copy(), []
    half_digit = 0.0 if counts else _half_digit(cells, numbers, scale)
    for group, total in zip(groups, totals, strict=True):
        name, line = inputs.cells[group[0]].text, cells[group[0]].line
        if counts and not total:
            raise refusal(path, f"Every count of input {name} is 0. Give it an outcome.", line)
        # Each value may be half a last digit out, but one decimal is too coarse to excuse a gap.
        rounded_away = len(group) * last_digit / 2 if last_digit < 0.05 else 0
        slack = max(ROUNDING, rounded_away) + _FLOAT_ERROR
        if not counts and (not total or abs(total / scale - 1) > slack):
            raise refusal(
                path,
                f"The probabilities of input {name} add up to {total:.6g}, not {scale}. "
                "Correct them, or if they are counts, write whole numbers under the heading count.",
                line,
            )
        for row in group:
            shares[row] /= total
        moved = max(abs(shares[row] - values[row] / scale) for row in group)
        exact = not half_digit or all(_is_fraction(cells[row]) for row in group)
        roundings.append(0.0 if exact else half_digit + moved)
    return shares, roundings


def _half_digit(cells: tuple[Cell, ...], numbers: list[Decimal], scale: int) -> float:
    """Half the finest digit printed in the file, since spreadsheets drop trailing zeros."""
    printed = (n for cell, n in zip(cells, numbers, strict=True) if not _is_fraction(cell))
    digit = 10.0 ** min((int(number.as_tuple().exponent) for number in printed), default=2) / scale
    return digit / 2 if digit < 1 else 0.0


def _is_fraction(cell: Cell) -> bool:
    return "/" in cell.text


def _number(path: Path, cell: Cell, whole: bool) -> Decimal:
    text = cell.text.lower().removesuffix("%").strip()
    if _GROUPED.fullmatch(text) and (whole or not re.fullmatch(r"\d+[.,]\d+", text)):
        text = re.sub(r"\D", "", text)
    text = text.replace(",", ".")
    if fraction := _FRACTION.fullmatch(text):
        number = Decimal(fraction[1]) / Decimal(fraction[2])
    elif _NUMBER.fullmatch(text):
        number = Decimal(text)
    else:
        raise refusal(
            path,
            f"'{cell.text[:40]}' is not a probability or a count. "
            "Write a number from 0 up, such as 0.25, 25% or 256.",
            cell.line,
        )
    return number.scaleb(-2) if cell.text.endswith("%") else number
