"""Noting which line of a running module adds each instruction to a circuit.

This patches Qiskit for good, so it belongs in a child process.
"""

import functools
import inspect
import operator
import sys
import weakref
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.quantumcircuitdata import QuantumCircuitData

from qcrmut_engine.circuits import limits

_Method = Callable[..., Any]


class _Note(NamedTuple):
    """An instruction's line, with enough of it to notice that another has taken its place."""

    name: str
    qubits: tuple[Any, ...]
    line: int | None

    def describes(self, item: CircuitInstruction) -> bool:
        # `c_if` puts a gate inside an `if` after it was added.
        return item.name in (self.name, "if_else") and self.qubits == item.qubits


class LineRecorder:
    """An instruction's line is the last one of the module to run before it was added."""

    def __init__(self, path: Path) -> None:
        self._file = str(path)
        self._notes: dict[int, list[_Note]] = {}  # by id, since circuits cannot be hashed
        self._recording = False
        for name in ("append", "_append", "_append_standard_gate"):
            self._patch(QuantumCircuit, name, self._append)
        self._patch(QuantumCircuit, "copy", self._copy)
        self._patch(QuantumCircuit, "compose", self._compose)
        for name in ("__setitem__", "__delitem__", "insert"):
            self._patch(QuantumCircuitData, name, self._edit)
        # These add gates again that were written elsewhere.
        for name in ("remove_final_measurements", "inverse", "reverse_ops", "reverse_bits"):
            self._patch(QuantumCircuit, name, operator.call)
        data = QuantumCircuit.data
        QuantumCircuit.data = data.setter(self._recorded(data.fset, self._replace))

    def lines(self, circuit: QuantumCircuit) -> list[int | None]:
        """One for each instruction. From the first that is not as it was noted, none is known."""
        lines: list[int | None] = []
        for note, item in zip(self._notes.get(id(circuit), ()), circuit.data, strict=False):
            if not note.describes(item):
                break
            lines.append(note.line)
        return lines + [None] * (len(circuit.data) - len(lines))

    def _patch(self, owner: type, name: str, record: _Method) -> None:
        if method := getattr(owner, name, None):
            setattr(owner, name, self._recorded(method, record))

    def _recorded(self, method: _Method, record: _Method) -> _Method:
        @functools.wraps(method)
        def patched(*arguments: Any, **options: Any) -> Any:
            if self._recording:  # these methods call one another
                return method(*arguments, **options)
            self._recording = True
            try:
                return record(method, *arguments, **options)
            finally:
                self._recording = False

        return patched

    def _append(
        self, method: _Method, circuit: QuantumCircuit, /, *arguments: Any, **options: Any
    ) -> Any:
        # `_data`, because asking a library circuit for `data` makes it build itself.
        before = len(circuit._data)
        limits.check_instructions(before + 1)  # stops a loop that would add gates for ever
        result = method(circuit, *arguments, **options)
        self._note(circuit, before, [self._line()] * (len(circuit._data) - before))
        return result

    def _copy(
        self, method: _Method, circuit: QuantumCircuit, /, *arguments: Any, **options: Any
    ) -> QuantumCircuit:
        copy = method(circuit, *arguments, **options)
        self._notes_of(copy)[:] = self._notes.get(id(circuit), ())
        return copy

    def _compose(self, method: _Method, /, *arguments: Any, **options: Any) -> Any:
        call = inspect.signature(method).bind(*arguments, **options).arguments
        circuit, other = call["self"], call["other"]
        before = len(circuit.data)
        whole = isinstance(other, QuantumCircuit) and not call.get("wrap")
        theirs = self.lines(other) if whole else []
        ours = self.lines(circuit) if call.get("front") else []
        result = method(*arguments, **options)
        target = circuit if result is None else result
        count = len(target.data) - before
        here = self._line()
        added = [line or here for line in (theirs if len(theirs) == count else [None] * count)]
        if call.get("front"):
            self._note(target, 0, added + ours)
        else:
            if target is not circuit:
                self._notes_of(target)[:] = self._notes.get(id(circuit), ())
            self._note(target, before, added)
        return result

    def _edit(self, method: _Method, data: Any, /, *arguments: Any) -> Any:
        self._notes_of(data._circuit).clear()  # equal gates may move, which no check would notice
        return method(data, *arguments)

    def _replace(self, method: _Method, circuit: QuantumCircuit, data: Any) -> None:
        self._notes_of(circuit).clear()
        method(circuit, data)

    def _note(self, circuit: QuantumCircuit, start: int, lines: list[int | None]) -> None:
        notes = self._notes_of(circuit)
        del notes[start:]
        for at, line in enumerate([None] * (start - len(notes)) + lines, len(notes)):
            item = circuit._data[at]
            notes.append(_Note(item.name, item.qubits, line))

    def _notes_of(self, circuit: QuantumCircuit) -> list[_Note]:
        if id(circuit) not in self._notes:
            self._notes[id(circuit)] = []
            weakref.finalize(circuit, self._notes.pop, id(circuit))
        return self._notes[id(circuit)]

    def _line(self) -> int | None:
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_code.co_filename != self._file:
            frame = frame.f_back
        return frame.f_lineno if frame is not None else None
