"""Angles and names as program text."""

import math
import re
from functools import lru_cache

from qcrmut_engine.circuits.gates import GATE_BY_NAME
from qcrmut_engine.circuits.notation import format_angle, pi_fraction
from qcrmut_engine.loading.qasm.gate_names import UNDECLARED

_KEYWORDS = {
    2: "OPENQASM U CX barrier cos creg exp gate if include ln measure opaque pi qreg reset sin "
    "sqrt tan asin acos atan delay",
    3: "OPENQASM U CX angle array barrier bit bool box break cal case complex const continue creg "
    "ctrl def default defcal defcalgrammar delay duration durationof else end euler extern false "
    "float for gate gphase if im in include input int inv let measure mutable negctrl output pi "
    "pow pragma qreg qubit readonly reset return stretch switch tau true uint void while phase "
    "cphase arccos arcsin arctan ceiling cos exp floor log mod popcount rotl rotr sin sizeof sqrt "
    "tan real imag",
}
# Aer runs a gate with such a name as its own instruction, and looks for a matrix in its angles.
_AER_NAMES = {"diagonal", "initialize", "kraus", "multiplexer", "pauli", "superop", "unitary"}
# The formal angles, qubits and counters that the writer uses.
_FORMAL = re.compile(r"(?:th|qb|_i)\d+")


@lru_cache(maxsize=4096)
def angle_code(angle: float) -> str:
    """What Python and OpenQASM read as the very same number: `3*pi/7` only where that is so."""
    fraction = pi_fraction(angle) if abs(angle) < 1000 else None
    if fraction is not None and fraction.numerator * math.pi / fraction.denominator == angle:
        return format_angle(angle, exact=True)
    text = repr(float(angle))
    return text if "." in text else text.replace("e", ".0e")  # OpenQASM 2 needs the point


class Identifiers:
    """The names of one OpenQASM program, in which registers and gates share a scope."""

    def __init__(self, version: int) -> None:
        self._version = version
        self._reserved = {*_KEYWORDS[version].split(), *UNDECLARED, *_AER_NAMES}
        self._taken: set[str] = set()
        self._numbers: dict[str, int] = {}

    def new(self, wanted: str) -> str:
        """`wanted`, or the nearest name that is valid, free and not read as a standard gate's."""
        name = re.sub(r"[^A-Za-z0-9_]", "_", wanted)
        if not name[:1].isalpha():
            name = f"n{name}"
        if self._version == 2:
            name = name[0].lower() + name[1:]
        stem = re.sub(r"_\d+$", "", name)  # `load` takes `rzx_2` for rzx, as Qiskit writes it so
        if name in self._reserved or stem in GATE_BY_NAME or _FORMAL.fullmatch(name):
            name += "_"
        free = name
        while free in self._taken:
            self._numbers[name] = self._numbers.get(name, 1) + 1
            free = f"{name}_{self._numbers[name]}"
        self._taken.add(free)
        return free
