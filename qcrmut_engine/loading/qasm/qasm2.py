"""Reading OpenQASM 2.

Qiskit parses it. The statements are only scanned here, for what Qiskit does not tell: which gates
the file defines itself, and which line each instruction comes from.
"""

import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import CircuitInstruction, Gate, IfElseOp
from qiskit.circuit.library import CXGate, UGate

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.conditions import conditioned, gate_condition
from qcrmut_engine.circuits.placeholder_gate import check_name
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm import quantinuum
from qcrmut_engine.loading.qasm.gate_names import UNDECLARED, OwnGates
from qcrmut_engine.loading.qasm.text_limits import GateSizes, check_text
from qcrmut_engine.loading.reading import Reading, naming, refusal, sentence
from qcrmut_engine.loading.text import decode, read_bytes

_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*')
_INCLUDE = re.compile(r"""\binclude\s*["']([^"'\n]*)["']\s*;""")
_STATEMENT = re.compile(r"(?:if\s*\([^;{})]*\)\s*)?(\w+)([^;{}]*)([;{]?)|\}")
_NAME = re.compile(r"\w+")
_WITH_ANGLES = re.compile(r"\s*(\w+)\s*\(\s*\w")
_WHOLE_REGISTER = re.compile(r"\b([a-z]\w*)\b(?!\s*\[)")
_REGISTER = re.compile(r"\s*(\w+)\s*\[\s*(\d{1,100})")
_PARSE_ERROR = re.compile(r"<input>:(\d+),\d+: (.*)", re.DOTALL)
_DECLARATIONS = {"OPENQASM", "qreg", "creg", "gate", "opaque"}
# Qiskit takes no name that begins with a capital, so the library's get this before them.
_LOWERED = "hqslib1__"
_CAPITALISED = re.compile(r"\b(?=(?:Rz|U1q|ZZ|RZZ|Rxxyyzz|Rxxyyzz_zphase)\b)")


class _Statement(NamedTuple):
    line: int
    head: str  # a keyword, or the name of the gate called
    rest: str
    in_gate: bool


def read(path: Path, text: str, cancel: threading.Event | None = None) -> Reading:
    libraries: list[str] = []
    code = _with_includes(path, text, libraries)
    check_text(path, code)
    if not libraries:
        return _read_with_qiskit(path, code, UNDECLARED)
    statements = list(_statements(code))
    own = {*_declared(statements, "gate"), *_declared(statements, "opaque")}
    quantinuum.check_supported(path, code, own)
    if quantinuum.has_classical_operations(code):
        from qcrmut_engine.loading.qasm import qasm3  # its parser takes long to import

        reading = qasm3.read_extended_qasm2(path, code, cancel)
    else:
        gates = {_lowered(name): gate for name, gate in quantinuum.GATES.items()}
        reading = _read_with_qiskit(path, _lowered(code), UNDECLARED | gates)
    sleeps = "sleep" not in own and any(statement.head == "sleep" for statement in statements)
    notices = (quantinuum.SLEEP_NOTICE,) if sleeps else ()
    return replace(reading, notices=(*reading.notices, *notices), plain=False)


def _lowered(code: str) -> str:
    return _CAPITALISED.sub(_LOWERED, code)


def _read_with_qiskit(
    path: Path, code: str, undeclared: Mapping[str, qasm2.CustomInstruction]
) -> Reading:
    statements = list(_statements(code))
    _check_size(path, statements)
    defined, opaque = _declared(statements, "gate"), _declared(statements, "opaque")
    for name, line in opaque.items():
        if name != "delay":  # Qiskit's exporter declares its delay as an opaque gate
            with naming(path, line):
                check_name(name)
    # Only what is called and not defined, so that no name of the file's is taken or overridden.
    called = {statement.head for statement in statements} | (opaque.keys() & {"delay"})
    known = [
        qasm2.CustomInstruction(name, gate.num_params, gate.num_qubits, gate.constructor, True)
        for name, gate in undeclared.items()
        if name in called and name not in defined and (name == "delay" or name not in opaque)
    ]
    _check_angles_given(path, statements, {gate.name for gate in known if gate.num_params})
    try:
        with warnings.catch_warnings():
            # Qiskit 1.x warns of a change to `if` that makes no difference here.
            warnings.filterwarnings("ignore", "Conditioned .* in qasm2", FutureWarning)
            circuit = qasm2.loads(
                code,
                include_path=(),
                custom_instructions=known,
                custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
            )
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in Qiskit's Rust is no Exception
        raise _explain(path, error) from None
    lines = _lines(statements, circuit)
    if defined:
        _settle_own_gates(path, circuit, defined)
    return Reading(path.stem, circuit, lines)


def _with_includes(
    path: Path, text: str, libraries: list[str], including: tuple[Path, ...] = ()
) -> str:
    """The code without comments, each included file on the line that includes it.

    Quantinuum's libraries are not read, but added to `libraries`.
    """
    code = _COMMENT.sub(r"\1", text)

    def contents(include: re.Match[str]) -> str:
        line_ends = "\n" * include[0].count("\n")
        if include[1] == "qelib1.inc":
            return line_ends  # its gates are among the undeclared ones
        file = path.parent / include[1]
        with naming(path, code.count("\n", 0, include.start()) + 1):
            if quantinuum.is_library(file):
                libraries.append(file.name)
                return line_ends
            limits.check_nesting(len(including))
            text = decode(file, read_bytes(file))
            if any(file.samefile(outer) for outer in (path, *including)):
                raise InputError(f"{file.name} includes itself. Remove this include.")
            included = _with_includes(file, text, libraries, (path, *including))
            return included.replace("\n", " ") + line_ends

    return _INCLUDE.sub(contents, code)


def _statements(code: str) -> Iterator[_Statement]:
    line, counted, in_gate = 1, 0, False
    for match in _STATEMENT.finditer(code):
        line += code.count("\n", counted, match.start())
        counted = match.start()
        if match[1]:
            yield _Statement(line, match[1], match[2], in_gate)
        in_gate = bool(match[1]) and (in_gate or match[3] == "{")


def _declared(statements: Sequence[_Statement], keyword: str) -> dict[str, int]:
    return {
        name[0]: statement.line
        for statement in statements
        if statement.head == keyword and (name := _NAME.search(statement.rest))
    }


def _check_size(path: Path, statements: Sequence[_Statement]) -> None:
    gates, gate = GateSizes(), ""
    sizes: dict[str, int] = {}
    bits = {"qreg": 0, "creg": 0}
    for line, head, rest, in_gate in statements:
        try:
            if in_gate:
                gates.define(gate, [head])
            elif head == "gate" and (name := _NAME.search(rest)):
                gate = name[0]
            elif head in bits and (register := _REGISTER.match(rest)):
                sizes[register[1]] = int(register[2])
                bits[head] += int(register[2])
                limits.check_bits(bits["qreg"], bits["creg"])
            elif head not in _DECLARATIONS:
                gates.call(head, _repeats(head, rest, sizes))
        except InputError as error:
            raise refusal(path, str(error), line) from None


def _repeats(head: str, rest: str, sizes: dict[str, int]) -> int:
    """A statement on whole registers stands for one instruction per bit, but for a barrier."""
    whole = None if head == "barrier" else _WHOLE_REGISTER.search(rest.rpartition(")")[2])
    return sizes.get(whole[1], 1) if whole else 1


def _check_angles_given(path: Path, statements: Sequence[_Statement], needing: set[str]) -> None:
    """Qiskit counts a call's angles only where it has parentheses."""
    for line, head, rest, _ in statements:
        if head in ("gate", "opaque") and (declared := _WITH_ANGLES.match(rest)):
            needing = needing | {declared[1]}
        elif head in needing and "(" not in rest:
            name = head.removeprefix(_LOWERED)
            raise refusal(path, f"'{name}' has no angles. Give them in parentheses.", line)


def _lines(statements: Sequence[_Statement], circuit: QuantumCircuit) -> list[int] | None:
    sizes = {register.name: register.size for register in (*circuit.qregs, *circuit.cregs)}
    lines: list[int] = []
    for line, head, rest, in_gate in statements:
        if not in_gate and head not in _DECLARATIONS:
            lines += [line] * _repeats(head, rest, sizes)
    return lines if len(lines) == len(circuit.data) else None


def _settle_own_gates(path: Path, circuit: QuantumCircuit, defined: dict[str, int]) -> None:
    """Swap in the standard gates, and work out the others now: Qiskit would fail only on use."""
    own_gates, own_gates_in_blocks = OwnGates(), OwnGates()
    checked: set[tuple[str, tuple[float, ...]]] = set()

    def is_own(item: CircuitInstruction) -> bool:
        # The built-in U and CX are named u and cx, as the file's own gates may be.
        return item.name in defined and not isinstance(item.operation, UGate | CXGate)

    def check(gate: Gate) -> None:
        call = gate.name, tuple(gate.params)
        if call in checked:
            return
        checked.add(call)
        try:
            body = gate.definition.data
        except (qasm2.QASM2Error, ArithmeticError, ValueError) as error:  # 1.x lets Python's out
            raise _explain(path, error, defined[gate.name]) from None
        for inner in body:
            if is_own(inner):
                check(inner.operation)

    for at, item in enumerate(circuit.data):
        outer = item.operation
        if isinstance(outer, IfElseOp):
            call, condition = outer.blocks[0].data[0], outer.condition
        else:
            call, condition = item, gate_condition(outer)  # Qiskit 1.x puts it on the gate
        if not is_own(call):
            continue
        gate = call.operation
        if isinstance(outer, IfElseOp):
            standard = own_gates_in_blocks.recognise(gate, partial(_with_own_angles, gate))
        else:
            standard = own_gates.recognise(gate, partial(_with_angles, gate))
        if standard is gate:
            check(gate)
        else:
            swapped = CircuitInstruction(standard, item.qubits)
            circuit.data[at] = conditioned(swapped, condition) if condition else swapped


def _with_angles(gate: Gate, angles: Sequence[float]) -> Gate:
    other = object.__new__(type(gate))
    vars(other).update(vars(gate))  # `copy` would fix the definition at the present angles
    other.params, other.definition = list(angles), None
    return other


def _with_own_angles(gate: Gate, angles: Sequence[float]) -> Gate:
    """A block holds a copy, which has lost its formulas."""
    if list(angles) != list(gate.params):
        raise ValueError("The gate has no definition at other angles.")
    return gate


def _explain(path: Path, error: BaseException, line: int | None = None) -> InputError:
    cause = str(getattr(error, "message", error)).replace(_LOWERED, "")
    if located := _PARSE_ERROR.match(cause):
        line, cause = int(located[1]), located[2]
    return refusal(path, f"{sentence(cause)} Correct the OpenQASM 2 there.", line)
