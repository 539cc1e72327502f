"""The executor for the user's own pytest tests: those that take a `circuit` fixture."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Measure
from qiskit.quantum_info import Kraus

from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.execution.executor import Cost, Executor, Workload
from qcrmut_engine.execution.lowering import NOT_NATIVE
from qcrmut_engine.execution.simulator import AER_SUMMARY
from qcrmut_engine.loading.python.tracebacks import is_installed
from qcrmut_engine.mutation.mutation import Mutation

if TYPE_CHECKING:
    from qcrmut_engine.execution.pytest_session import Session

T = TypeVar("T")


_TEST_SECONDS = 0.03
_LARGEST_BATCH = 32


class PytestExecutor(Executor):
    name = "aer"
    summary = AER_SUMMARY
    runs = "pytest tests"
    one_by_one = True

    def __init__(self, workload: Workload) -> None:
        super().__init__(workload)
        assert workload.test_file is not None
        self._path = Path(workload.test_file).absolute()
        _forget_modules_beside(self._path)

    @staticmethod
    def can_run(workload: Workload) -> bool:
        return workload.test_file is not None

    @classmethod
    def cost(cls, workload: Workload, mutants_per_site: float = 1) -> Cost:
        """As for one quick test, since only running the file tells what it holds."""
        return Cost(
            one_test=_TEST_SECONDS,
            whole_suite=_TEST_SECONDS,
            baseline=8 * _TEST_SECONDS,
            largest_batch=_LARGEST_BATCH,
            memory=workload.statevector_bytes,
        )

    def in_session(self, work: "Callable[[Session], T]") -> T:
        from qcrmut_engine.execution.pytest_session import in_session  # slow to import

        return in_session(self._path, work)

    def built(self, mutation: Mutation | None) -> QuantumCircuit:
        if mutation is None:
            return self.circuit.to_qiskit()
        if mutation.operator == "insert-measurement":
            return _measured_unseen(self.circuit, mutation).to_qiskit()
        # A test that runs Aer without transpiling would crash on these, and so kill falsely.
        added = mutation.added(self.circuit)
        if added and mutation.gate in NOT_NATIVE:
            definition = added.operation.definition
            built = mutation.apply_as(self.circuit, list(added.parts(definition))).to_qiskit()
            built.global_phase += definition.global_phase
            return built
        return mutation.apply(self.circuit).to_qiskit()


def _measured_unseen(circuit: Circuit, mutation: Mutation) -> Circuit:
    """The mutant on the original's own bits: one more would show in every count, and kill falsely.

    The result goes to a bit that only a final measurement uses, and writes over. With no such bit,
    the measurement is given as its channel, which needs none but which only simulators take.
    """
    used = {clbit for item in circuit.body for clbit in item.clbits}
    spare = [clbit for _, clbit in circuit.measurements if clbit not in used]
    if spare:
        unseen = Instruction(Measure(), mutation.qubits, (spare[0],))
    else:
        channel = Kraus([np.diag([1, 0]), np.diag([0, 1])])
        unseen = Instruction(channel.to_instruction(), mutation.qubits)
    return mutation.apply_as(circuit, [unseen])


def _forget_modules_beside(path: Path) -> None:
    """A warm worker must not run the tests as they were before the user's last edit."""
    for name, module in list(sys.modules.items()):
        file = Path(getattr(module, "__dict__", {}).get("__file__") or "/")
        installed = is_installed(file) or file.is_relative_to(sys.base_prefix)
        if (file.is_relative_to(path.parent) and not installed) or name in ("conftest", path.stem):
            del sys.modules[name]
