"""Which circuits of a script are built from which, and which of them it runs.

Each call from the user's code into a library is one step: what it returns or changes is built from
the circuits that it was given. So no method of Qiskit's needs a rule of its own.
"""

from __future__ import annotations

import sys
import weakref
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Gate, InstructionSet, Operation
from qiskit.quantum_info import Clifford, Operator, Statevector

from qcrmut_engine.errors import InputError

_TRANSPILING = {"transpile", "assemble", "run"}  # a pass manager's `run`
_SAME_WHEN_RUN = {*_TRANSPILING, "copy", "decompose", "assign_parameters", "bind_parameters"}
_OTHER_VIEWS = {"inverse", "reverse_bits", "reverse_ops", "remove_final_measurements"}
_VIEWS = {"copy", "decompose", *_TRANSPILING, *_OTHER_VIEWS}
_CARRIERS = (QuantumCircuit, Gate, Operation, Operator, Clifford, Statevector)
_MOST_ITEMS, _DEEPEST = 1_000, 4
_MOST_RUN = 16


class Origin:
    """What is known of one circuit, or of a gate that was made from circuits."""

    def __init__(self, line: int, step: int) -> None:
        self.line = line
        self.step = step
        """The number of the last top-level statement that changed it."""
        self.parents: set[Origin] = set()
        self.makers: set[str] = set()
        """The script's functions that built it or added to it."""
        self.is_view = False
        """An unchanged copy, decomposition or mirror image of its parent."""
        self.transpiled = False
        self.stands_for: QuantumCircuit | None = None
        """The circuit that is meant when this one is run."""
        self.unfinished: InputError | None = None
        self.runs: list[Any] = []
        """The noise model of each run, or None."""
        self.inspected = False
        """Whether its state was worked out with `quantum_info`."""

    def ancestors(self) -> set[Origin]:
        found: set[Origin] = set()
        pending = [self]
        while pending:
            new = pending.pop().parents - found
            found |= new
            pending += new
        return found - {self}


class Lineage:
    def __init__(self) -> None:
        self.step = 0
        self.run: list[tuple[int, QuantumCircuit]] = []
        """The first few circuits that were run, with the line, as they were before transpiling."""
        self.given_models: list[Any] = []
        self._origins: dict[int, Origin] = {}  # by id, since circuits cannot be hashed
        self._models: dict[int, tuple[Any, Any]] = {}  # a simulator, and its noise model

    def of(self, circuit: Any, line: int = 0) -> Origin:
        if id(circuit) not in self._origins:
            self._origins[id(circuit)] = Origin(line, self.step)
            weakref.finalize(circuit, self._origins.pop, id(circuit))
        return self._origins[id(circuit)]

    def note_call(self, name: str, given: Sequence[Any], result: Any, line: int) -> list[Any]:
        """Returns the circuits that the call made or changed. `given` begins with `self`."""
        sources = [each for each in given if self._is_traced(each)]
        made = [each for each in flattened([result]) if _is_new_carrier(each, given)]
        if made:
            in_step = name in _TRANSPILING and len(made) == len(sources)
            for number, each in enumerate(made):
                self._derive(each, [sources[number]] if in_step else sources, name, line)
        elif given and _is_changed(given[0], name, result):
            made = [given[0]]
            if sources:
                self._link(given[0], sources, line).is_view = False
        circuits = [each for each in made if isinstance(each, QuantumCircuit)]
        if not circuits:
            self._pass_on_model(given, given[0] if result is None and given else result)
        return circuits

    def note_run(self, given: Sequence[Any], line: int) -> None:
        model = self._model_among(given)
        for circuit in given:
            if isinstance(circuit, QuantumCircuit) and id(circuit) in self._origins:
                *_, meant = chain = list(self._meanings(circuit))
                for origin in map(self.of, chain):
                    if not any(model is known for known in origin.runs):
                        origin.runs.append(model)
                if len(self.run) < _MOST_RUN and not any(meant is each for _, each in self.run):
                    self.run.append((line, meant))

    def note_inspection(self, given: Sequence[Any]) -> None:
        for circuit in given:
            if isinstance(circuit, QuantumCircuit):
                self.of(circuit).inspected = True

    def _meanings(self, circuit: QuantumCircuit | None) -> Iterator[QuantumCircuit]:
        while circuit is not None:
            yield circuit
            circuit = self.of(circuit).stands_for

    def _is_traced(self, value: Any) -> bool:
        return id(value) in self._origins or isinstance(value, QuantumCircuit)

    def _derive(self, made: Any, sources: Sequence[Any], name: str, line: int) -> None:
        if not sources and not isinstance(made, QuantumCircuit):
            return
        origin = self._link(made, sources, line)
        if len(sources) == 1 and isinstance(sources[0], QuantumCircuit):
            origin.is_view = name in _VIEWS
            origin.transpiled = name in _TRANSPILING or self.of(sources[0]).transpiled
            origin.stands_for = sources[0] if name in _SAME_WHEN_RUN else None

    def _link(self, child: Any, sources: Sequence[Any], line: int) -> Origin:
        origin = self.of(child, line)
        origin.step = self.step
        if not origin.transpiled:
            origin.stands_for = None
        for parent in (self.of(source, line) for source in sources if source is not child):
            origin.parents.add(parent)
            origin.unfinished = origin.unfinished or parent.unfinished
        return origin

    def _pass_on_model(self, given: Sequence[Any], taker: Any) -> None:
        if hasattr(type(taker), "run") and (model := self._model_among(given)) is not None:
            self._models[id(taker)] = taker, model

    def _model_among(self, given: Sequence[Any]) -> Any:
        direct = [each for each in given if is_noise_model(each)]
        carried = [self._models[id(each)][1] for each in given if id(each) in self._models]
        model = next(iter(direct + carried), None)
        if model is not None and not any(model is known for known in self.given_models):
            self.given_models.append(model)
        return model


def is_noise_model(value: Any) -> bool:
    # A script that has not imported Aer has no model, and need not wait for that import.
    return isinstance(value, getattr(sys.modules.get("qiskit_aer.noise"), "NoiseModel", ()))


def flattened(values: Iterable[Any], depth: int = 0) -> Iterator[Any]:
    """The values, with the items of lists, tuples and dictionaries in their place."""
    for value in islice(values, _MOST_ITEMS):
        kind = type(value)
        if kind in (list, tuple, dict):
            if depth < _DEEPEST:
                yield from flattened(value.values() if kind is dict else value, depth + 1)
        elif kind not in (int, float, str):
            yield value


def _is_new_carrier(value: Any, given: Sequence[Any]) -> bool:
    return (
        isinstance(value, _CARRIERS)
        and getattr(value, "mutable", True)  # a standard gate is one object for all its uses
        and not any(value is each for each in given)
    )


def _is_changed(first: Any, name: str, result: Any) -> bool:
    if name == "__init__":
        return isinstance(first, _CARRIERS)
    in_place = result is None or result is first or isinstance(result, InstructionSet)
    only_looks = name == "draw" or name.startswith("save_")
    return in_place and not only_looks and isinstance(first, QuantumCircuit)
