"""One circuit that a script has to offer, and how it stands to the others."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.likeness import same_gates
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
