"""Real shots on Aer, for dynamic circuits and noise models."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

from qiskit import QuantumCircuit
from qiskit.circuit import (
    BreakLoopOp,
    ClassicalRegister,
    ContinueLoopOp,
    ControlFlowOp,
    Measure,
    Reset,
    Store,
)

from qcrmut_engine.circuits.circuit import append_instructions
from qcrmut_engine.circuits.conditions import reachable_blocks
from qcrmut_engine.circuits.instruction import Instruction, laid_over, read_instructions
from qcrmut_engine.circuits.readout import Bit, may_loop, readout, with_spare_bit
from qcrmut_engine.execution.executor import PAST_FIRST_TEST, Cost, Executor, Workload
from qcrmut_engine.execution.lowering import lower, matrix_gate
from qcrmut_engine.execution.noise import Translator
from qcrmut_engine.execution.simulator import largest_batch, simulate
from qcrmut_engine.execution.states import preparation, rotation
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.suite.test import Test

REFERENCE_SHOTS = 8192
"""The fewest shots of the original that mutants are compared with."""
_PRIMITIVES = (Measure, Reset, Store, BreakLoopOp, ContinueLoopOp)


class ShotExecutor(Executor):
    name = "aer"
    summary = "AerSimulator"
    runs = "dynamic or noisy circuits against a suite"
    one_by_one = True

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return not workload.is_static and not workload.test_file

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        circuit = workload.circuit
        size, gates = 2**circuit.num_qubits, len(circuit.body)
        if workload.noise:
            shots = workload.shots or REFERENCE_SHOTS / 2
            on_density, on_shots = size**2 * 1e-8 + 5e-5, shots * (size * 2e-9 + 1e-6)
            one_test = 5e-3 + shots * 2e-6 + gates * 3 * min(on_density, on_shots)
        else:
            one_test = (workload.shots or 1024) * (2.5e-5 + gates * size * 8e-9)
        screened = not workload.noise and not may_loop(circuit)
        return Cost(
            one_test=one_test,
            whole_suite=len(workload.tests) * one_test,
            baseline=8 * len(workload.tests) * one_test,
            largest_batch=largest_batch(circuit.num_qubits),
            memory=workload.statevector_bytes,
            past_first_test=PAST_FIRST_TEST / (30 if screened else 1),
        )

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        circuit = workload.circuit
        self.registers = with_spare_bit(circuit).registers
        self._noise = workload.noise.aer_model() if workload.noise else None
        self._gates = Translator(self._noise) if self._noise else lower
        self._steps = cache(
            lambda filling: [
                list(self._lowered(circuit.filled(item, filling), self.registers))
                for item in circuit.body
            ]
        )

    def program(self, mutation: Mutation | None, filling: str | None) -> list[Instruction]:
        """The body of a mutant, or with None of the original, as Aer can run it."""
        steps = list(self._steps(filling))
        if mutation and not mutation.deletes_final_measurement(self.circuit):
            added = mutation.added(self.circuit)
            steps[mutation.position : mutation.position + mutation.removes] = [
                list(self._lowered([added] if added else [], self.registers))
            ]
        return list(chain(*steps))

    def readout(self, mutation: Mutation | None, test: Test) -> tuple[Bit, ...]:
        """A qubit that is no longer measured reads as the spare bit, which stays 0."""
        lost = (
            ("qubit", mutation.qubits[0])
            if mutation and mutation.deletes_final_measurement(self.circuit)
            else None
        )
        spare: Bit = ("clbit", self.registers.num_clbits - 1)
        return tuple(spare if bit == lost else bit for bit in readout(self.circuit, test.measured))

    def counts(
        self, mutation: Mutation | None, test: Test, shots: int, seed: int
    ) -> dict[int, int]:
        """Each circuit runs alone, with its own seed: neighbours in a batch would share shots."""
        run, bits = self.registers.copy_empty_like(), self.readout(mutation, test)
        first = run.num_clbits
        run.add_register(ClassicalRegister(len(bits), f"{run.cregs[-1].name}_outcome"))
        measurements = [
            Instruction(Measure(), (n,), (first + place,))
            for place, (kind, n) in enumerate(bits)
            if kind == "qubit"
        ]
        program = self.program(mutation, test.filling)
        append_instructions(
            run,
            chain(
                self._ideal(preparation(test)), program, self._ideal(rotation(test)), measurements
            ),
        )
        (data,) = simulate(
            "automatic", [run], shots=shots, seed_simulator=seed >> 2, noise_model=self._noise
        )
        places = [first + place if kind == "qubit" else n for place, (kind, n) in enumerate(bits)]
        counts: dict[int, int] = {}
        for key, times in getattr(data, "counts", {"0x0": shots}).items():
            value = int(key, 16)
            outcome = sum((value >> at & 1) << place for place, at in enumerate(places))
            counts[outcome] = counts.get(outcome, 0) + times
        return counts

    def _ideal(self, gates: list[Instruction]) -> list[Instruction]:
        """A test's own gates, under a name that no noise is attached to."""
        return (
            [Instruction(matrix_gate(g.operation.to_matrix()), g.qubits) for g in gates]
            if self._noise
            else gates
        )

    def _lowered(
        self, instructions: Iterable[Instruction], scope: QuantumCircuit
    ) -> Iterator[Instruction]:
        for item in instructions:
            operation = item.operation
            if isinstance(operation, _PRIMITIVES):
                yield item
            elif isinstance(operation, ControlFlowOp):
                blocks = reachable_blocks(operation, [self._block(b) for b in operation.blocks])
                yield Instruction(operation.replace_blocks(blocks), item.qubits, item.clbits)
            elif item.unitary:
                yield from self._gates([item])
            else:  # such as `initialize`, which resets and then prepares
                yield from self._lowered(laid_over(operation.definition, item, scope), scope)

    def _block(self, block: QuantumCircuit) -> QuantumCircuit:
        lowered = block.copy_empty_like()
        for item in read_instructions(block):
            # A gate that takes a `for` loop's variable has no matrix until Aer binds it.
            unbound = any(
                getattr(p, "parameters", None) for p in item.operation.params
            ) and not isinstance(item.operation, ControlFlowOp)
            append_instructions(lowered, [item] if unbound else self._lowered([item], block))
        return lowered
