"""Running a user's script, and noting what it left behind.

This changes the working directory, the import path and Qiskit, so it belongs in a child process.
"""

import ast
import contextlib
import importlib
import io
import os
import sys
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python import syntax
from qcrmut_engine.loading.python.legacy import Legacy
from qcrmut_engine.loading.python.notebook import ipython_names
from qcrmut_engine.loading.python.script import Script, Step
from qcrmut_engine.loading.python.source_lines import LineRecorder
from qcrmut_engine.loading.python.tracebacks import failure

# Not the file's stem, which may be that of a library: `random.py`, `qiskit.py`.
_MODULE_NAME = "qcrmut_loaded_module"


class ScriptHost:
    """This process, made ready for one script."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.recorder = LineRecorder(script.path)
        self.legacy = Legacy()
        folder = root = script.path.parent
        while (root / "__init__.py").is_file() and root.name.isidentifier():
            root = root.parent
        self.package = ".".join(folder.relative_to(root).parts)
        sys.dont_write_bytecode = True
        sys.argv = [str(script.path)]
        sys.path.insert(0, str(folder))
        sys.path.append(str(root))
        _refuse_huge_registers()
        if "matplotlib" in ast.dump(script.tree):
            # A backend with windows would open them, and wait until they are closed.
            vars(importlib.import_module("matplotlib"))["use"] = lambda *_, **__: None


class Run:
    """A script that has run, to its end or to an error. A notebook goes on with its next cell."""

    def __init__(self, host: ScriptHost, *, as_main: bool) -> None:
        self.script = host.script
        self.as_main = as_main
        self.exit: InputError | None = None
        """Where it exited, which is worth telling only if it had built no circuit by then."""
        self.failures: list[InputError] = []
        self.returned: dict[str, Any] = {}
        """The last result of each of its functions that ran."""
        self.locals: dict[str, tuple[int, dict[str, Any]]] = {}
        """For each of those, how deep its call was, and its variables at the end."""
        self._unfinished: list[tuple[QuantumCircuit, InputError]] = []
        self._depth = 0
        self._file = str(self.script.path)
        name = "__main__" if as_main else _MODULE_NAME
        module = sys.modules[name] = ModuleType(name)
        module.__file__, module.__package__ = self._file, host.package
        self.names = vars(module)
        if self.script.notebook:
            self.names.update(ipython_names())
        # The console's encoding may have no characters to draw a circuit with.
        sys.stdout = sys.stderr = Path(os.devnull).open("w", encoding="utf-8", errors="replace")  # noqa: SIM115
        sys.stdin = io.StringIO()
        with self.users_code():
            os.chdir(self.script.path.parent)
        for step in self.script.steps:
            if self.exit is None:
                self._run(step)

    @contextlib.contextmanager
    def users_code(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            raise failure(self.script.path, error, place=self.script.place) from None

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        """Note the script's functions that run meanwhile."""
        sys.settrace(self._on_call)
        try:
            yield
        finally:
            sys.settrace(None)

    def why_unfinished(self, circuit: QuantumCircuit) -> InputError | None:
        """The error that came before the script had built all of this circuit."""
        return next((error for each, error in self._unfinished if each is circuit), None)

    def _run(self, step: Step) -> None:
        try:
            if isinstance(step.code, SyntaxError):
                raise step.code
            code = compile(step.code, self._file, "exec", dont_inherit=True)
            with self.watching():
                exec(code, self.names)
        except BaseException as error:
            if isinstance(error, SystemExit):
                self.exit = failure(self.script.path, error, place=self.script.place)
            if not isinstance(error, SystemExit) or error.code:
                self._note_failure(step, error)

    def _note_failure(self, step: Step, error: BaseException) -> None:
        message = failure(self.script.path, error, place=self.script.place)
        self.failures.append(message)
        if isinstance(step.code, SyntaxError):
            # None of it ran, so any circuit that it names may lack gates.
            self._unfinished += [
                (value, message)
                for name, value in self.names.items()
                if isinstance(value, QuantumCircuit) and name in step.words
            ]
            return
        scopes = {"<module>": step.code, **syntax.functions(self.script.tree)}
        for frame, line in traceback.walk_tb(error.__traceback__):
            scope: Any = scopes.get(frame.f_code.co_name)
            if frame.f_code.co_filename == self._file and scope:
                self._unfinished += [
                    (value, message)
                    for name, value in (self.names | dict(frame.f_locals)).items()
                    if isinstance(value, QuantumCircuit)
                    and (not value._data or syntax.unfinished(scope, line, name, self.names))
                ]

    def _on_call(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        if frame.f_code.co_filename != self._file or frame.f_code.co_name.startswith("<"):
            return None
        frame.f_trace_lines = False
        self._depth += 1
        return self._on_return

    def _on_return(self, frame: FrameType, event: str, result: Any) -> Any:
        if event == "return":  # also when an exception leaves it
            self._depth -= 1
            self.returned[frame.f_code.co_name] = result
            self.locals[frame.f_code.co_name] = self._depth, dict(frame.f_locals)
        return self._on_return


def _refuse_huge_registers() -> None:
    """Circuits over the qubit limit may still be made: transpiling for a device makes one."""
    add = QuantumCircuit.add_register

    def add_register(circuit: QuantumCircuit, *registers: Any) -> None:
        sizes = [each if isinstance(each, int) else getattr(each, "size", 0) for each in registers]
        if (largest := max(sizes, default=0)) > limits.CLBITS:
            raise InputError(
                f"A register has {largest:,} bits, and the limit is {limits.WIRES:,} qubits and "
                f"{limits.CLBITS:,} classical bits. Use a smaller one."
            )
        add(circuit, *registers)

    QuantumCircuit.add_register = add_register
