"""What Quantinuum's `hqslib1.inc`, and pytket when it writes for it, add to OpenQASM 2."""

import re
from functools import partial
from math import pi
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier
from qiskit.circuit.library import C3SXGate, RZZGate
from qiskit.qasm2 import CustomInstruction

from qcrmut_engine.loading.qasm.gate_names import UNDECLARED, whole_gate
from qcrmut_engine.loading.qasm.problems import Unsupported
from qcrmut_engine.loading.reading import naming
from qcrmut_engine.loading.text import decode, read_bytes

_LIBRARIES = ("hqslib1.inc", "hqslib1_dev.inc")
_MOST_ORDERED = 20  # qubits of the library's `order` and `group`
_ASSIGNMENT = r"(?<![=!<>])=(?!=)"
_WIDER_CONDITION = r"\bif\s*\((?!\s*\w+\s*==\s*\d+\s*\))"
_CLASSICAL = re.compile(f"{_ASSIGNMENT}|{_WIDER_CONDITION}")
_FROM_THE_MACHINE = re.compile(
    r"\b(?P<known>RNG(?:seed|bound|index|num)|JOB_shotnum)\b"
    r"|(?<![=!<>])=\s*(?P<returning>[A-Za-z]\w*)\s*\("
    r"|\b(?P<called>[A-Za-z]\w*)\s*\([\w\s,]*\)\s*;"
)
_ZPHASE = re.compile(r"\bRxxyyzz_zphase\b")
_VERSION = re.compile(r"\bOPENQASM\s+[\d.]+\s*;")
_OPAQUE = re.compile(r"\bopaque(\s+(\w+)[^;]*);")
_ANGLES = re.compile(r"\b(?!if\b)[A-Za-z]\w*\s*\([^;={}]*\)(?=\s*[A-Za-z][^;={}()]*;)")
_KEYWORDS_OF_3 = re.compile(
    r"\b(angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|default|defcal"
    r"|delay|duration|else|end|extern|false|float|for|gphase|im|in|input|int|inv|let|mutable"
    r"|negctrl|nop|output|pow|pragma|qubit|readonly|return|stretch|switch|true|uint|void|while)\b"
)


def _rxxyyzz(body: QuantumCircuit, alpha: Any, beta: Any, gamma: Any) -> None:
    body.rxx(alpha, 0, 1)
    body.ryy(beta, 0, 1)
    body.rzz(gamma, 0, 1)


def _c3sqrtx(body: QuantumCircuit) -> None:
    body.compose(C3SXGate().definition.inverse(), inplace=True)  # the other root than Qiskit's


def _barrier(name: str, angles: int, qubits: int) -> CustomInstruction:
    return CustomInstruction(name, angles, qubits, lambda *_: Barrier(qubits), True)


GATES = {
    "Rz": UNDECLARED["rz"],
    "U1q": UNDECLARED["r"],
    "RZZ": UNDECLARED["rzz"],
    "ZZ": CustomInstruction("ZZ", 0, 2, partial(RZZGate, pi / 2), True),
    "Rxxyyzz": whole_gate("Rxxyyzz", 3, 2, _rxxyyzz),
    "c3sqrtx": whole_gate("c3sqrtx", 0, 4, _c3sqrtx),
    "sleep": _barrier("sleep", 1, 1),
} | {
    f"{hint}{qubits}": _barrier(f"{hint}{qubits}", 0, qubits)
    for hint in ("order", "group")
    for qubits in range(2, _MOST_ORDERED + 1)
}
"""The library's other gates are Qiskit's of the same name."""
SLEEP_NOTICE = "Each `sleep` is read as a barrier: the time that it takes is left out."


def is_library(file: Path) -> bool:
    """Whether an included file is the library or a copy of it, and not one of the user's own."""
    if file.name not in _LIBRARIES:
        return False
    return not file.exists() or bool(re.search(r"opaque\s+U1q\b", decode(file, read_bytes(file))))


def check_supported(path: Path, code: str, own_gates: set[str]) -> None:
    if found := _FROM_THE_MACHINE.search(code):
        with naming(path, code.count("\n", 0, found.start()) + 1):
            raise Unsupported(
                f"'{found[found.lastgroup or 0]}', which the machine or a WebAssembly module runs",
                "Put fixed values in its place, in a copy.",
            )
    if (found := _ZPHASE.search(code)) and found[0] not in own_gates:
        with naming(path, code.count("\n", 0, found.start()) + 1):
            raise Unsupported(
                f"'{found[0]}', whose matrix the library does not give", "Define it with `gate`."
            )


def has_classical_operations(code: str) -> bool:
    return bool(_CLASSICAL.search(code))


def in_syntax_of_3(code: str) -> tuple[str, set[str]]:
    """The program, line for line, for OpenQASM 3's parser; and the gates that were opaque."""
    code = _VERSION.sub(lambda header: "\n" * header[0].count("\n"), code)
    code = _KEYWORDS_OF_3.sub(r"\1_", code)
    code = _ANGLES.sub(lambda angles: angles[0].replace("^", "**"), code)
    opaque = {declared[2] for declared in _OPAQUE.finditer(code)}
    return _OPAQUE.sub(r"gate\1 {}", code), opaque
