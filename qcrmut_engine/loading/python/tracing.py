"""Following a script as it runs: its lines, its own functions, and its calls into libraries."""

from __future__ import annotations

import contextlib
import inspect
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FrameType
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.loading.python.calls import Calls
from qcrmut_engine.loading.python.host import ScriptHost
from qcrmut_engine.loading.python.lineage import flattened
from qcrmut_engine.loading.python.patience import LeftOut

_SIMULATOR_BASES = ("Backend", "BaseSampler", "BaseEstimator")
_LOCAL = ("qiskit_aer.", "qiskit.")
_STATES = ("Statevector", "DensityMatrix", "Operator")
_EVOLVING = ("__init__", "from_instruction", "evolve")


class Tracer:
    def __init__(self, host: ScriptHost) -> None:
        self.calls = Calls(host.lineage)
        self._host, self._lineage, self._patience = host, host.lineage, host.patience
        self._file = str(host.script.path)
        self._line = 0
        self._simulation: FrameType | None = None

    @contextlib.contextmanager
    def following(self, line: int, *, is_import: bool = False) -> Iterator[None]:
        """Around one top-level statement, or one call of ours."""
        self._line, self._simulation = line, None
        self._lineage.step += 1
        self._patience.begin(line, may_stall=not is_import)
        with self._host.seeding.watching(self._lineage.step, is_import=is_import):
            sys.settrace(self._on_call)
            try:
                yield
            finally:
                sys.setprofile(None)
                sys.settrace(None)
                self._patience.end()

    def _on_call(self, frame: FrameType, _event: str, _argument: Any) -> Any:
        code = frame.f_code
        if code.co_filename == self._file:
            if not code.co_name.startswith("<"):
                self.calls.enter(frame, self._line)
            return self._in_script
        caller, is_users = frame.f_back, self._host.is_users
        if caller and is_users(caller.f_code.co_filename) and not is_users(code.co_filename):
            return self._enter_library(frame)
        if code.co_name == "run" and self._simulation is None:
            given = _given(frame)
            if given and _is_simulator(given[0]):
                return self._enter_simulation(frame, given)
        return None

    def _in_script(self, frame: FrameType, event: str, result: Any) -> Any:
        if event == "line":
            self._line = frame.f_lineno
            try:
                self._patience.reach(self._line)
            except LeftOut:
                self._resume_after_raising()
                raise
        elif event == "return":  # also when an exception leaves it
            self.calls.leave(frame, result)
            if frame.f_back and frame.f_back.f_code.co_filename == self._file:
                self._line = frame.f_back.f_lineno
                self._patience.return_to(self._line)
        return self._in_script

    def _enter_library(self, frame: FrameType) -> Any:
        name, given = _name(frame), _given(frame)
        if self._simulation is None and given:
            if name in ("execute", "_execute") or (name == "run" and _is_simulator(given[0])):
                return self._enter_simulation(frame, given)
            if _works_out_a_state(name, given):
                self._lineage.note_inspection(given)
                self._start_simulation(frame)

        # It does not return itself, as that cycle would keep a file that it was given from closing.
        def on_return(frame: FrameType, event: str, result: Any) -> None:
            if event == "return":
                self._end_simulation(frame)
                for circuit in self._lineage.note_call(name, given, result, self._line):
                    self._patience.note_size(_size(circuit))

        frame.f_trace_lines = False
        return on_return

    def _enter_simulation(self, frame: FrameType, given: list[Any]) -> Any:
        self._lineage.note_run(given, self._line)
        self._start_simulation(frame)
        self._host.seeding.seed_simulators(given)
        frame.f_trace_lines = False
        return self._in_simulation

    def _in_simulation(self, frame: FrameType, event: str, job: Any) -> Any:
        if event == "return":
            # A job runs on a thread of its own, where it could hang or crash under another line.
            if type(job).__module__.startswith(_LOCAL):
                with contextlib.suppress(Exception):
                    job.result()
            self._end_simulation(frame)
        return self._in_simulation

    def _start_simulation(self, frame: FrameType) -> None:
        try:
            self._patience.enter_simulation()
        except LeftOut:
            self._resume_after_raising()
            raise
        self._simulation = frame

    def _end_simulation(self, frame: FrameType) -> None:
        if frame is self._simulation:
            self._simulation = None
            self._patience.leave_simulation()

    def _resume_after_raising(self) -> None:
        """Python drops a tracer that raises, and the script may catch that and go on."""

        def resume(*_event: Any) -> None:
            sys.setprofile(None)
            sys.settrace(self._on_call)

        sys.setprofile(resume)


def _name(frame: FrameType) -> str:
    """Of the function, or of the one that this decorator wraps."""
    code = frame.f_code
    if code.co_freevars and not code.co_argcount:
        wrapped = (frame.f_locals.get(name) for name in code.co_freevars)
        function = next(filter(inspect.isfunction, wrapped), None)
        return function.__name__ if function else code.co_name
    return code.co_name


def _given(frame: FrameType) -> list[Any]:
    variables = frame.f_locals
    return list(flattened([variables.get(name) for name in _argument_names(frame.f_code)]))


@lru_cache(maxsize=4096)
def _argument_names(code: CodeType) -> tuple[str, ...]:
    named, starred, keywords = inspect.getargs(code)
    return (*named, *filter(None, (starred, keywords)))


def _is_simulator(value: Any) -> bool:
    return any(base.__name__.startswith(_SIMULATOR_BASES) for base in type(value).__mro__)


def _works_out_a_state(name: str, given: list[Any]) -> bool:
    if name not in _EVOLVING:
        return False
    kind = given[0] if isinstance(given[0], type) else type(given[0])
    return kind.__name__ in _STATES and any(isinstance(each, QuantumCircuit) for each in given)


def _size(circuit: QuantumCircuit) -> int:
    """Not by `data`, which would make a library circuit build itself."""
    own = len(getattr(circuit, "_data", None) or ())
    return own if type(circuit) is QuantumCircuit else max(own, 1)
