"""Reading OpenQASM 3: parsing it, running it into a circuit, and saying why not."""

import contextlib
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from openqasm3 import ast
from qiskit.exceptions import QiskitError
from qiskit_qasm3_import.converter import ConvertVisitor

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError, ParametersNeeded, QCRMutError
from qcrmut_engine.loading.qasm import braket, quantinuum
from qcrmut_engine.loading.qasm.gate_names import UNDECLARED
from qcrmut_engine.loading.qasm.interpreter.state import Dialect
from qcrmut_engine.loading.qasm.interpreter.statements import Interpreter
from qcrmut_engine.loading.qasm.parsing import parse, with_includes
from qcrmut_engine.loading.qasm.problems import Invalid
from qcrmut_engine.loading.reading import Reading, naming, refusal, sentence, stop_if

_ALIASES = {"CX": "cx", "U": "u", "phase": "p", "cphase": "cp"}
_STANDARD = UNDECLARED | {name: UNDECLARED[gate] for name, gate in _ALIASES.items()}


def read(
    path: Path,
    text: str,
    cancel: threading.Event | None = None,
    time_limit: float = limits.LOAD_SECONDS,
    params: Mapping[str, str] | None = None,
) -> Reading:
    with _limited(path, cancel, time_limit) as check:
        program = parse(path, text, check)
        statements = with_includes(path, program, check)
        _check_inputs_given(path, statements, params or {})
        dialect = Dialect(3, _STANDARD | braket.GATES)
        reading = _run(path, statements, Interpreter(dialect, check, params or {}))
        return replace(reading, plain=_qiskit_reads(program, check))


def read_extended_qasm2(path: Path, code: str, cancel: threading.Event | None) -> Reading:
    """Quantinuum's OpenQASM 2, whose classical operations are among those of OpenQASM 3."""
    text, opaque = quantinuum.in_syntax_of_3(code)
    dialect = Dialect(2, _STANDARD | quantinuum.GATES, frozenset(opaque))
    with _limited(path, cancel, limits.LOAD_SECONDS) as check:
        return _run(path, parse(path, text, check, 2).statements, Interpreter(dialect, check, {}))


@contextlib.contextmanager
def _limited(
    path: Path, cancel: threading.Event | None, seconds: float
) -> Iterator[Callable[[], None]]:
    """Gives the function that long work calls, to be stopped."""
    deadline = time.monotonic() + seconds

    def check() -> None:
        stop_if(cancel)
        if time.monotonic() > deadline:
            raise TimeoutError

    try:
        yield check
    except TimeoutError:
        raise refusal(
            path,
            f"It was still loading after {seconds:g} seconds, and was stopped. "
            "Save it as OpenQASM 2 or QPY, which load much faster.",
        ) from None
    except RecursionError:
        message = "Its expressions or calls are nested too deep to read. Flatten them."
        raise refusal(path, message) from None
    except ValueError as error:  # from the parser, for a number of thousands of digits
        raise refusal(path, f"{sentence(str(error).partition(';')[0])} Shorten it.") from None


def _check_inputs_given(path: Path, statements: list[Any], params: Mapping[str, str]) -> None:
    """Whole numbers shape the circuit, so they cannot wait for their values as angles do."""
    missing = [
        statement
        for statement in statements
        if isinstance(statement, ast.IODeclaration)
        and statement.io_identifier.name == "input"
        and statement.identifier.name not in params
    ]
    names = tuple(each.identifier.name for each in missing)
    angles = tuple(
        each.identifier.name
        for each in missing
        if isinstance(each.type, ast.FloatType | ast.AngleType)
    )
    if names != angles:
        with naming(path):
            raise ParametersNeeded(
                f"The circuit needs a value for {', '.join(names)}.", names, None, angles
            )


def _run(path: Path, statements: list[Any], interpreter: Interpreter) -> Reading:
    state = interpreter.state
    try:
        circuit = interpreter.run_program(statements)
    except InputError as error:
        raise refusal(path, str(error), state.line) from None
    except (QCRMutError, TimeoutError, RecursionError):
        raise
    except (Invalid, QiskitError, ArithmeticError, ValueError, TypeError) as error:
        cause = sentence(str(getattr(error, "message", error)))
        way_out = f"Correct the OpenQASM {state.dialect.version} there."
        raise refusal(path, f"{cause} {way_out}", state.line) from None
    return Reading(
        path.stem,
        circuit,
        state.builder.lines,
        notices=state.notices(),
        arguments=tuple(state.given_inputs),
        inner_lines=state.builder.inner_lines,
    )


def _qiskit_reads(program: ast.Program, check: Callable[[], None]) -> bool:
    """Whether Qiskit's importer gives this circuit too, as an exported pytest file needs."""

    class Stoppable(ConvertVisitor):
        def visit(self, node: Any, context: Any = None) -> Any:
            check()
            return super().visit(node, context)

    for statement in program.statements:
        if isinstance(statement, ast.QuantumGateDefinition):
            angles = [argument.name for argument in statement.arguments]
            if angles != sorted(angles):  # it binds them in alphabetical order
                return False
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            Stoppable().convert(program)
    except QCRMutError:
        raise
    except Exception:  # it assumes a program that it can read, and may raise anything
        return False
    return True
