"""A circuit's body with one filling, laid out along a chain."""

import bisect
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.lowering import lower_body
from qcrmut_engine.execution.tensors.chain import Chain
from qcrmut_engine.execution.tensors.gates import Gate, merged_gates
from qcrmut_engine.execution.tensors.ordering import chain_places

_CLOSEST_CUTS, _MOST_CUTS = 48, 48
_KEPT_STRETCHES = 256


class Program:
    """`stretches` are the merged gates between `cuts`. They, and chains, go by qubits' places."""

    def __init__(self, circuit: Circuit, filling: str | None) -> None:
        self.circuit, self.steps = circuit, lower_body(circuit, filling)
        gates = [item.qubits for step in self.steps for item in step]
        self._places = chain_places(circuit.num_qubits, gates)
        self._qubits = sorted(range(circuit.num_qubits), key=self._places.__getitem__)
        end = len(self.steps)
        self.cuts = [*range(0, end, max(_CLOSEST_CUTS, end // _MOST_CUTS)), end]
        self.stretches = [self._merged(*stretch) for stretch in pairwise(self.cuts)]
        self.part = lru_cache(maxsize=_KEPT_STRETCHES)(self._merged)

    def places(self, qubits: Iterable[int]) -> tuple[int, ...]:
        return tuple(self._places[qubit] for qubit in qubits)

    def by_place(self, letters: str) -> str:
        return "".join(letters[~qubit] for qubit in reversed(self._qubits))

    def start(self, inputs: Sequence[str], most_bond: int) -> Chain:
        return Chain(list(map(self.by_place, inputs)), most_bond)

    def finish(self, state: Chain, gap: int) -> Chain:
        cut = bisect.bisect_left(self.cuts, gap)
        for gates in (self.part(gap, self.cuts[cut]), *self.stretches[cut:]):
            state.run(gates)
        return state

    def _merged(self, start: int, end: int) -> list[Gate]:
        items = (item for step in self.steps[start:end] for item in step)
        return merged_gates(Instruction(item.operation, self.places(item.qubits)) for item in items)


@lru_cache(maxsize=16)
def program_of(circuit: Circuit, filling: str | None) -> Program:
    return Program(circuit, filling)
