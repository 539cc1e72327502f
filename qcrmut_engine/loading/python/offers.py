"""One circuit that a script has to offer, and how it stands to the others."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp

from qcrmut_engine.circuits import limits
from qcrmut_engine.circuits.gates import standard_name
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python.builders import Builder
from qcrmut_engine.loading.python.lineage import Origin
from qcrmut_engine.loading.reading import gate_count, size_of

_MOST_NEEDS_SHOWN = 6


class Rank(Enum):
    MAIN = "a variable, a function or one of its calls"
    INNER = "in a list, an object or a function's variable"
    SPARE = "a variable's earlier value, a view of another, a class, or a function that adds gates"


@dataclass(eq=False)
class Offer:
    """A circuit as the script left it, or a builder that is still to be called, or both."""

    name: str
    rank: Rank
    line: int
    circuit: QuantumCircuit | None = None
    origins: list[Origin] = field(default_factory=list)  # its own, then those of equal circuits
    builder: Builder | None = None
    is_variable: bool = False

    @property
    def unfinished(self) -> InputError | None:
        return self.origins[0].unfinished if self.origins else None

    @property
    def has_a_name(self) -> bool:
        """Whether the user has named this very circuit, by a variable or a function."""
        return self.is_variable or (self.builder is not None and self.circuit is not None)

    @property
    def is_ready(self) -> bool:
        """Whether it is built, whole, and has gates."""
        return self.circuit is not None and not self.unfinished and not self.is_empty

    @cached_property
    def is_empty(self) -> bool:
        return self.circuit is not None and not gate_count(self.circuit)

    @property
    def was_run(self) -> bool:
        return any(origin.runs for origin in self.origins)

    @property
    def was_inspected(self) -> bool:
        return any(origin.inspected for origin in self.origins)

    @cached_property
    def ancestors(self) -> set[Origin]:
        return {ancestor for origin in self.origins for ancestor in origin.ancestors()}

    def is_part_of(self, other: Offer) -> bool:
        if other is self:
            return False
        if not other.ancestors.isdisjoint(self.origins):
            return True
        if self.builder is None:
            return False
        function = self.builder.node.name
        makers = (origin.makers for origin in (*other.origins, *other.ancestors))
        is_reached = other.builder is not None and function in other.builder.reaches
        return is_reached or (self.circuit is None and any(function in each for each in makers))

    def is_like(self, circuit: QuantumCircuit) -> bool:
        own = self.circuit
        return own is not None and (own is circuit or same_gates(own, circuit))

    def state(self) -> str:
        if self.circuit is not None:
            return size_of(self.circuit) + (", unfinished" if self.unfinished else "")
        needs = self.builder.needs if self.builder else []
        more = " and more" if len(needs) > _MOST_NEEDS_SHOWN else ""
        return f"needs {', '.join(needs[:_MOST_NEEDS_SHOWN])}{more}" if needs else "not yet built"


def same_gates(one: QuantumCircuit, other: QuantumCircuit, depth: int = 0) -> bool:
    """Unlike `==`, this does not go by the names that Qiskit numbers for registers and gates."""
    sizes = [(each.num_qubits, each.num_clbits, len(each.data)) for each in (one, other)]
    return (
        sizes[0] == sizes[1]
        and depth < limits.NESTING
        and all(
            _places(one, ours) == _places(other, theirs)
            and _same_operation(ours.operation, theirs.operation, depth)
            for ours, theirs in zip(one.data, other.data)
        )
    )


def _places(circuit: QuantumCircuit, item: Any) -> list[int]:
    return [circuit.find_bit(bit).index for bit in (*item.qubits, *item.clbits)]


def _same_operation(one: Any, other: Any, depth: int) -> bool:
    conditions = [repr(getattr(each, "_condition", None)) for each in (one, other)]
    if type(one) is not type(other) or conditions[0] != conditions[1]:
        return False
    if standard_name(one):  # a parameter is equal only to itself, but prints like its twin
        return standard_name(one) == standard_name(other) and str(one.params) == str(other.params)
    parts = [getattr(each, "_definition", None) for each in (one, other)]
    if isinstance(one, ControlFlowOp) or parts[0] is None or parts[1] is None:
        return bool(one == other)
    same_controls = getattr(one, "ctrl_state", None) == getattr(other, "ctrl_state", None)
    return same_controls and same_gates(parts[0], parts[1], depth + 1)
