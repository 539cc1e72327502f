"""Noting which line of a running module adds each instruction to a circuit.

This patches Qiskit for good, so it belongs in a child process.
"""

from __future__ import annotations

import functools
import inspect
import sys
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any, Callable, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ControlFlowOp
from qiskit.circuit.quantumcircuitdata import QuantumCircuitData

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.conditions import as_control_flow

_Method = Callable[..., Any]


class _Note(NamedTuple):
    """An instruction's line, with enough of it to notice that another has taken its place."""

    name: str
    qubits: tuple[Any, ...]
    line: int | None
    blocks: Sequence[Sequence[_Note]] = ()

    def describes(self, item: CircuitInstruction) -> bool:
        return self.names(item) and self.qubits == item.qubits

    def names(self, item: CircuitInstruction) -> bool:
        # `c_if` puts a gate inside an `if` after it was added.
        return _name(item) in (self.name, "if_else")


_UNKNOWN = _Note("", (), None)


@dataclass
class _Scope:
    """A circuit, or the open `with` block of one."""

    notes: list[_Note] = field(default_factory=list)
    closed: list[Sequence[_Note]] = field(default_factory=list)  # blocks that await their owner
    reopened: int | None = None  # the line of an `if` that is getting its `else`


class LineRecorder:
    """An instruction's line is the last one of the module to run before it was added."""

    def __init__(self, path: Path) -> None:
        self._file = str(path)
        self._scopes: dict[int, list[_Scope]] = {}  # by id, since circuits cannot be hashed
        self._recording = False
        for name in ("append", "_append", "_append_standard_gate"):
            self._patch(QuantumCircuit, name, self._append)
        self._patch(QuantumCircuit, "copy", self._copy)
        self._patch(QuantumCircuit, "compose", self._compose)
        self._patch(QuantumCircuit, "_push_scope", self._open_block)
        self._patch(QuantumCircuit, "_pop_scope", self._close_block)
        self._patch(QuantumCircuit, "_pop_previous_instruction_in_scope", self._reopen_if)
        for name in ("__setitem__", "__delitem__", "insert"):
            self._patch(QuantumCircuitData, name, self._edit)
        # These add gates again that were written elsewhere.
        for name in ("remove_final_measurements", "inverse", "reverse_ops", "reverse_bits"):
            self._patch(QuantumCircuit, name, _unrecorded)
        data = QuantumCircuit.data
        QuantumCircuit.data = data.setter(self._recorded(data.fset, self._replace))

    def lines(self, circuit: QuantumCircuit) -> list[int | None]:
        """One for each instruction. From the first that is not as it was noted, none is known."""
        return [note.line for note in self._checked(circuit)]

    def inner_lines(self, circuit: QuantumCircuit) -> list[int | None]:
        """One for each instruction inside a block, depth first."""
        pairs = zip(circuit.data, self._checked(circuit))
        return [line for item, note in pairs for line in _lines_inside(item, note)]

    def _checked(self, circuit: QuantumCircuit) -> list[_Note]:
        notes: list[_Note] = []
        for note, item in zip(self._notes_of(circuit), circuit.data):
            if not note.describes(item):
                break
            notes.append(note)
        return notes + [_UNKNOWN] * (len(circuit.data) - len(notes))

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
        before = len(_open_data(circuit))
        limits.check_instructions(before + 1)  # stops a loop that would add gates for ever
        result = method(circuit, *arguments, **options)
        scope = self._scopes_of(circuit)[-1]
        added = arguments[0] if arguments else options.get("instruction")
        blocks = scope.closed or self._blocks_of(getattr(added, "operation", added))
        note = _UNKNOWN._replace(line=scope.reopened or self._line(), blocks=blocks)
        scope.closed, scope.reopened = [], None
        self._note(circuit, before, [note] * (len(_open_data(circuit)) - before))
        return result

    def _blocks_of(self, operation: Any) -> list[Sequence[_Note]]:
        """For blocks that were built as circuits of their own."""
        blocks = operation.blocks if isinstance(operation, ControlFlowOp) else ()
        return [self._checked(block) for block in blocks]

    def _open_block(
        self, method: _Method, circuit: QuantumCircuit, /, *arguments: Any, **options: Any
    ) -> Any:
        result = method(circuit, *arguments, **options)
        self._scopes_of(circuit).append(_Scope())
        return result

    def _close_block(self, method: _Method, circuit: QuantumCircuit) -> Any:
        scopes = self._scopes_of(circuit)
        if len(scopes) > 1:
            block = scopes.pop()
            # A `switch` has a scope of its own, which holds nothing but its cases.
            scopes[-1].closed += block.closed or [block.notes]
        return method(circuit)

    def _reopen_if(self, method: _Method, circuit: QuantumCircuit) -> Any:
        """Qiskit takes an `if` out as its `else` begins, and adds it again with both blocks."""
        item, scope = method(circuit), self._scopes_of(circuit)[-1]
        if len(scope.notes) == len(_open_data(circuit)) + 1:
            note = scope.notes.pop()
            scope.closed, scope.reopened = list(note.blocks), note.line
        return item

    def _copy(
        self, method: _Method, circuit: QuantumCircuit, /, *arguments: Any, **options: Any
    ) -> QuantumCircuit:
        copy = method(circuit, *arguments, **options)
        self._notes_of(copy)[:] = self._notes_of(circuit)
        return copy

    def _compose(self, method: _Method, /, *arguments: Any, **options: Any) -> Any:
        call = inspect.signature(method).bind(*arguments, **options).arguments
        circuit, other = call["self"], call["other"]
        ours = self._checked(circuit) if call.get("front") else []
        before = len(_open_data(circuit) if circuit._control_flow_scopes else circuit.data)
        whole = isinstance(other, QuantumCircuit) and not call.get("wrap")
        theirs = self._checked(other) if whole else []
        result = method(*arguments, **options)
        target = circuit if result is None else result
        count = len(_open_data(target)) - before
        here = self._line()
        added = [
            note._replace(line=note.line or here)
            for note in (theirs if len(theirs) == count else [_UNKNOWN] * count)
        ]
        if call.get("front"):
            self._note(target, 0, added + ours)
        else:
            if target is not circuit:
                self._notes_of(target)[:] = self._notes_of(circuit)
            self._note(target, before, added)
        return result

    def _edit(self, method: _Method, data: Any, /, *arguments: Any) -> Any:
        self._notes_of(data._circuit).clear()  # equal gates may move, which no check would notice
        return method(data, *arguments)

    def _replace(self, method: _Method, circuit: QuantumCircuit, data: Any) -> None:
        self._notes_of(circuit).clear()
        method(circuit, data)

    def _note(self, circuit: QuantumCircuit, start: int, added: list[_Note]) -> None:
        notes, data = self._scopes_of(circuit)[-1].notes, _open_data(circuit)
        del notes[start:]
        for at, note in enumerate([_UNKNOWN] * (start - len(notes)) + added, len(notes)):
            item = data[at]
            notes.append(_Note(_name(item), item.qubits, note.line, note.blocks))

    def _notes_of(self, circuit: QuantumCircuit) -> list[_Note]:
        return self._scopes_of(circuit)[0].notes

    def _scopes_of(self, circuit: QuantumCircuit) -> list[_Scope]:
        if id(circuit) not in self._scopes:
            self._scopes[id(circuit)] = [_Scope()]
            weakref.finalize(circuit, self._scopes.pop, id(circuit))
        return self._scopes[id(circuit)]

    def _line(self) -> int | None:
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_code.co_filename != self._file:
            frame = frame.f_back
        return frame.f_lineno if frame is not None else None


def _name(item: CircuitInstruction) -> str:
    """Before Qiskit 1.2 only its operation has one, which is slower to get."""
    return str(getattr(item, "name", None) or item.operation.name)


def _unrecorded(method: _Method, /, *arguments: Any, **options: Any) -> Any:
    return method(*arguments, **options)


def _open_data(circuit: QuantumCircuit) -> Any:
    """Where the next instruction goes."""
    blocks = circuit._control_flow_scopes
    # `_data`, because asking a library circuit for `data` makes it build itself.
    return blocks[-1].instructions if blocks else circuit._data


def _lines_inside(item: CircuitInstruction, note: _Note, depth: int = 0) -> Iterator[int | None]:
    """Only names are compared, as Qiskit settles the qubits of a block when it closes."""
    operation = as_control_flow(item).operation
    if not isinstance(operation, ControlFlowOp):
        return
    limits.check_nesting(depth)
    noted = note.blocks if len(note.blocks) == len(operation.blocks) else ()
    for number, block in enumerate(operation.blocks):
        notes = iter(noted[number] if noted else ())
        for inner in block.data:
            inner_note = next(notes, _UNKNOWN)
            if not inner_note.names(inner):
                inner_note, notes = _UNKNOWN, iter(())
            yield inner_note.line
            yield from _lines_inside(inner, inner_note, depth + 1)
