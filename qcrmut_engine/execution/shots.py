"""Real shots on Aer: for what is too large to follow exactly, and as a cross-check."""

from collections import Counter
from collections.abc import Iterable

from qiskit.circuit import ClassicalRegister, Measure

from qcrmut_engine.circuits.blocks import with_blocks
from qcrmut_engine.circuits.circuit import append_instructions
from qcrmut_engine.circuits.conditions import reachable_blocks
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.circuits.readout import Bit, readout, with_spare_bit
from qcrmut_engine.execution.executor import Cost, Executor, Workload
from qcrmut_engine.execution.programs import Programs
from qcrmut_engine.execution.simulator import AER_SUMMARY, largest_batch, simulate
from qcrmut_engine.execution.states import preparation, rotation
from qcrmut_engine.execution.translation import noiseless
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.suite.test import Test

MOST_REAL_SHOTS = 8192
"""The most that a test gets unless the user asks, and the fewest of a sample of the original."""

# Rough seconds, fitted to the dynamic benchmark.
_RUN_SECONDS = 5e-3
_SHOT_SECONDS = 2.5e-5
_AMPLITUDE_SECONDS = 4e-9  # for each gate and shot
_NOISY_GATES = 3  # that one gate is translated to


class ShotExecutor(Executor):
    name = "aer"
    summary = AER_SUMMARY
    runs = "dynamic or noisy circuits against a suite"
    one_by_one = True

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        self._registers = with_spare_bit(self.circuit).registers
        self._noise = read_noise_model(workload.noise.model) if workload.noise else None
        self._programs = Programs(self.circuit, workload.noise)

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return not workload.is_static and not workload.test_file

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        circuit, size = workload.circuit, 2**workload.circuit.num_qubits
        shots = workload.shots or MOST_REAL_SHOTS / (2 if workload.noise else 8)
        gates = len(circuit.numbering.instructions) * (_NOISY_GATES if workload.noise else 1)
        # Aer itself takes the density matrix of a static circuit, where that is quicker.
        states = shots if circuit.dynamic else min(shots, size)
        one_test = _RUN_SECONDS + shots * _SHOT_SECONDS + states * gates * size * _AMPLITUDE_SECONDS
        whole_suite = len(workload.tests) * one_test
        return Cost(
            one_test=one_test,
            whole_suite=whole_suite,
            baseline=MOST_REAL_SHOTS / shots * whole_suite,
            largest_batch=largest_batch(circuit.num_qubits),
            memory=workload.statevector_bytes,
        )

    def program(self, mutation: Mutation | None, filling: str | None) -> list[Instruction]:
        """The body of a mutant, or with None of the original, as Aer can run it."""
        return _for_aer(self._programs.whole(mutation, filling))

    def counts(
        self, mutation: Mutation | None, test: Test, shots: int, seed: int
    ) -> dict[int, int]:
        """Each circuit runs alone, with its own seed: neighbours in a batch would share shots."""
        run, bits = self._registers.copy_empty_like(), self._readout(mutation, test)
        places = [
            run.num_clbits + at if kind == "qubit" else n for at, (kind, n) in enumerate(bits)
        ]
        run.add_register(ClassicalRegister(len(bits), f"{run.cregs[-1].name}_outcome"))
        append_instructions(run, self._without_noise(preparation(test)))
        append_instructions(run, self.program(mutation, test.filling))
        append_instructions(run, self._without_noise(rotation(test)))
        for (kind, number), place in zip(bits, places, strict=True):
            if kind == "qubit":
                append_instructions(run, [Instruction(Measure(), (number,), (place,))])
        options = {"shots": shots, "seed_simulator": seed >> 2, "noise_model": self._noise}
        (data,) = simulate("automatic", [run], **options)
        counts: Counter[int] = Counter()
        for key, times in getattr(data, "counts", {"0x0": shots}).items():
            clbits = int(key, 16)
            counts[sum((clbits >> place & 1) << at for at, place in enumerate(places))] += times
        return dict(counts)

    def _readout(self, mutation: Mutation | None, test: Test) -> list[Bit]:
        """A qubit that is no longer measured reads as the spare bit, which stays 0."""
        bits = list(readout(self.circuit, test.measured))
        if mutation and mutation.deletes_final_measurement(self.circuit):
            spare: Bit = ("clbit", self._registers.num_clbits - 1)
            return [spare if bit == ("qubit", mutation.qubits[0]) else bit for bit in bits]
        return bits

    def _without_noise(self, gates: list[Instruction]) -> list[Instruction]:
        return list(map(noiseless, gates)) if self._noise else gates


def _for_aer(instructions: Iterable[Instruction]) -> list[Instruction]:
    """With the operation of each piece of control flow made from its lowered blocks."""
    found = []
    for item in instructions:
        if item.blocks:
            item = with_blocks(item, map(_for_aer, item.blocks))
            blocks = reachable_blocks(item.operation, list(item.operation.blocks))
            item = Instruction(item.operation.replace_blocks(blocks), item.qubits, item.clbits)
        found.append(item)
    return found
