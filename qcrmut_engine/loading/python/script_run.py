"""Running a user's script statement by statement, and noting what it left behind."""

from __future__ import annotations
import __future__

import ast
import contextlib
import io
import os
import re
import sys
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python import progress, syntax, unfinished
from qcrmut_engine.loading.python.host import ScriptHost
from qcrmut_engine.loading.python.notebook import ipython_names
from qcrmut_engine.loading.python.patience import LeftOut
from qcrmut_engine.loading.python.script import Step
from qcrmut_engine.loading.python.tracebacks import cause_of, failure
from qcrmut_engine.loading.python.tracing import Tracer

# Not the file's stem, which may be that of a library: `random.py`, `qiskit.py`.
_MODULE_NAME = "qcrmut_loaded_module"
_ANY_NAME = "*"
_IMPORTS = (ast.Import, ast.ImportFrom)


@dataclass(frozen=True)
class Problem:
    """One cause, where it first showed."""

    error: InputError
    notice: str = ""
    """What to say where the circuit was built all the same."""
    omission: progress.Omission | None = None

    @property
    def is_slowness(self) -> bool:
        return self.omission is not None and self.omission.cause == progress.SLOW


class Run:
    """A script that has run.

    An error ends a module, and a notebook's cell. A failed import or a line that was left out
    ends only its statement, and so does each later use of a name that it would have set.
    """

    def __init__(self, host: ScriptHost, *, as_main: bool) -> None:
        self.script, self.as_main = host.script, as_main
        self.exit: InputError | None = None
        """Where it exited, which is worth telling only if it had built no circuit by then."""
        self.ended_early = False
        self.earlier: list[tuple[str, QuantumCircuit]] = []
        """The circuits that variables held before they were given another value."""
        self._host, self._file = host, str(host.script.path)
        self._tracer = Tracer(host)
        self.calls = self._tracer.calls
        self._problems: dict[object, Problem] = {}
        self._lost: dict[str, Problem] = {}
        self._withdrawn: dict[str, Any] = {}
        self._flags = 0
        self._names = self._start()
        for step in self.script.steps:
            if self.exit is None:
                self._run(step)
        self.names = {**self._withdrawn, **self._names}

    @property
    def problems(self) -> list[Problem]:
        return list(self._problems.values())

    @contextlib.contextmanager
    def users_code(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            raise self._failure(error) from None

    def call(self, function: Any, line: int) -> Any:
        """Call one of its functions. It draws the same numbers whatever was called before it."""
        self._host.seeding.start_again_unless_seeded()
        try:
            with self._tracer.following(line):
                return function()
        except BaseException as error:
            is_known = self._is_passing(error)
            problem = self._problem(error) if is_known else Problem(self._failure(error))
            self._mark_frames(error, problem)
            raise problem.error from None

    def _start(self) -> dict[str, Any]:
        name = "__main__" if self.as_main else _MODULE_NAME
        module = sys.modules[name] = ModuleType(name)
        module.__file__, module.__package__ = self._file, self._host.package
        if self.script.notebook:
            vars(module).update(ipython_names())
        self._host.files.keep_files(False)
        self._host.seeding.start_again()
        self._host.prompts.start_again()
        # The console's encoding may have no characters to draw a circuit with.
        nowhere = Path(os.devnull).open("w", encoding="utf-8", errors="replace")  # noqa: SIM115
        sys.stdout, sys.stderr, sys.stdin = nowhere, nowhere, io.StringIO()
        with self.users_code():
            os.chdir(self.script.path.parent)
        return vars(module)

    def _run(self, step: Step) -> None:
        if isinstance(step.code, SyntaxError):
            self._note_syntax_error(step, step.code)
            return
        statements = list(syntax.statements(step.code, as_main=self.as_main))
        for at, statement in enumerate(statements):
            before = _circuits(self._names)
            error = self._execute(statement)
            replaced = {
                name: old for name, old in before.items() if self._names.get(name) is not old
            }
            self.earlier += replaced.items()
            if isinstance(error, SystemExit):
                self.exit = self._failure(error)
                if not error.code:
                    return
            if error is not None:
                goes_on = self._is_passing(error) or isinstance(statement, _IMPORTS)
                self._drop([statement] if goes_on else statements[at:], error)
                if isinstance(statement, (ast.For, ast.While)):
                    self._put_back(replaced)
                if not goes_on:
                    self.ended_early = True
                    return

    def _execute(self, statement: ast.stmt) -> BaseException | None:
        try:
            module = ast.Module([statement], [])
            code = compile(module, self._file, "exec", self._flags, dont_inherit=True)
            self._flags |= code.co_flags & __future__.annotations.compiler_flag
            is_import = isinstance(statement, _IMPORTS)
            with self._tracer.following(statement.lineno, is_import=is_import):
                exec(code, self._names)
        except BaseException as error:
            return error
        return None

    def _is_passing(self, error: BaseException) -> bool:
        """Whether it is no fault in the script's logic, so that the rest is still worth running."""
        return isinstance(error, (LeftOut, ImportError)) or self._earlier_cause(error) is not None

    def _earlier_cause(self, error: BaseException) -> Problem | None:
        if isinstance(error, LeftOut) and error.omission is None:
            return next(iter(self.problems), None)  # or it was the other run's
        if isinstance(error, NameError) and (name := re.search(r"'(\w+)'", str(error))):
            return self._lost.get(name[1]) or self._lost.get(_ANY_NAME)
        return None

    def _problem(self, error: BaseException) -> Problem:
        if earlier := self._earlier_cause(error):
            return earlier
        omission = error.omission if isinstance(error, LeftOut) else None
        cause = omission or cause_of(error)
        problem = Problem(self._failure(error), self._notice(error, omission), omission)
        return self._problems.setdefault(cause, problem)

    def _notice(self, error: BaseException, omission: progress.Omission | None) -> str:
        if omission is None:
            return f"The circuit was built, but the code has an error. {self._failure(error)}"
        later = ", and so were the later ones" if omission.simulation else ""
        return str(failure(self.script.path, error, f"It was left out{later}.", self.script.place))

    def _failure(self, error: BaseException) -> InputError:
        return failure(self.script.path, error, place=self.script.place)

    def _note_syntax_error(self, step: Step, error: SyntaxError) -> None:
        """None of the cell ran, so any circuit that it names may lack gates."""
        problem = self._problem(error)
        self.ended_early = True
        self._host.files.keep_files()
        for name, circuit in _circuits(self._names).items():
            if name in step.words:
                self._mark(circuit, problem)
        self._lost.update(dict.fromkeys(step.words - self._names.keys(), problem))

    def _drop(self, statements: Sequence[ast.stmt], error: BaseException) -> None:
        """Keep later code from building on what these statements did not get to do."""
        problem = self._problem(error)
        self._host.files.keep_files()
        scope = ast.Module(list(statements), [])
        self._mark_frames(error, problem, scope)
        for name in unfinished.stale_names(scope, _top_line(error, self._file), self._names):
            self._lost[name] = problem
            if name in self._names:
                self._withdrawn[name] = self._names.pop(name)

    def _put_back(self, replaced: Mapping[str, QuantumCircuit]) -> None:
        """What a loop had got to must not hide the finished circuit from before it."""
        for name in replaced.keys() & self._withdrawn.keys():
            first_turn, old = self._withdrawn[name], replaced[name]
            if isinstance(first_turn, QuantumCircuit) and not self._is_built_on(first_turn, old):
                self.earlier.append((name, first_turn))
                self._withdrawn[name] = old

    def _is_built_on(self, circuit: QuantumCircuit, part: QuantumCircuit) -> bool:
        return self._host.lineage.of(part) in self._host.lineage.of(circuit).ancestors()

    def _mark_frames(
        self, error: BaseException, problem: Problem, top: ast.Module | None = None
    ) -> None:
        """Mark the circuits that the failed code had yet to add to."""
        stack = [
            (frame, line)
            for frame, line in traceback.walk_tb(error.__traceback__)
            if frame.f_code.co_filename == self._file
        ]
        entered = {frame.f_code.co_name for frame, _ in stack}
        changes = unfinished.Changes(self.script.tree, self._names, entered)
        if top and not stack:  # it could not be compiled
            self._mark_scope(changes, top, 0, self._names, problem)
        for frame, line in reversed(stack):
            self.calls.leave(frame, None)
            name = frame.f_code.co_name
            scope = top if name == "<module>" else syntax.function_at(self.script.tree, name, line)
            if scope:
                self._mark_scope(changes, scope, line, {**self._names, **frame.f_locals}, problem)

    def _mark_scope(
        self,
        changes: unfinished.Changes,
        scope: ast.AST,
        line: int,
        variables: Mapping[str, Any],
        problem: Problem,
    ) -> None:
        owned = vars(variables["self"]) if hasattr(variables.get("self"), "__dict__") else {}
        circuits = _circuits({**variables, **{f"self.{key}": owned[key] for key in owned}})
        for name, circuit in circuits.items():
            if changes.are_to_come(scope, line, name):
                self._mark(circuit, problem)

    def _mark(self, circuit: QuantumCircuit, problem: Problem) -> None:
        origin = self._host.lineage.of(circuit)
        origin.unfinished = origin.unfinished or problem.error


def _circuits(variables: Mapping[str, Any]) -> dict[str, QuantumCircuit]:
    return {name: each for name, each in variables.items() if isinstance(each, QuantumCircuit)}


def _top_line(error: BaseException, file: str) -> int:
    frames = traceback.walk_tb(error.__traceback__)
    return next((line for frame, line in frames if frame.f_code.co_filename == file), 0)
