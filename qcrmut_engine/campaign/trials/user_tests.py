"""The trial by the user's own pytest tests: those that take a `circuit` fixture."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Measure
from qiskit.quantum_info import Kraus

from qcrmut_engine.analysis.verdicts import KILLED, SURVIVED, Verdicts, verdicts_of
from qcrmut_engine.arrays import Indices, Mask
from qcrmut_engine.campaign.results import Baseline, Observation
from qcrmut_engine.campaign.trials.trial import Terms, Trial
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.circuits.loading.tracebacks import is_installed
from qcrmut_engine.circuits.readout import flattened
from qcrmut_engine.errors import BaselineError, InputError
from qcrmut_engine.execution.lowering import NOT_NATIVE
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.seeds import key_of

if TYPE_CHECKING:
    from qcrmut_engine.campaign.trials.pytest_session import Session

T = TypeVar("T")


class UserTestsTrial(Trial):
    def __init__(self, terms: Terms) -> None:
        super().__init__(terms)
        assert terms.settings.test_file is not None
        self._path = Path(terms.settings.test_file).absolute()
        _forget_modules_beside(self._path)

    def baselines(self, tests: Indices, shown: int) -> list[Baseline]:
        """For every test of the file, since only running it tells how many there are."""

        def work(session: "Session") -> list[Baseline]:
            results = []
            for number, name in enumerate(session.names):
                started = time.perf_counter()
                if failure := self._failure(session, None, number):
                    raise BaselineError(
                        f"The original circuit fails {name}: {failure} Mend the test or the "
                        "circuit."
                    )
                results.append(Baseline(name, 0, 0, {}, time.perf_counter() - started))
            return results

        return self._in_session(work)

    def verdicts(self, indices: Indices, verdicts: Verdicts) -> Verdicts:
        def work(session: "Session") -> Verdicts:
            found, numbers = verdicts_of(len(indices), SURVIVED), range(len(session.names))
            for row, mutation in enumerate(self.space.mutations(self.space.records(indices))):
                killer = next((n for n in numbers if self._failure(session, mutation, n)), None)
                if killer is not None:
                    found["status"][row], found["test"][row] = KILLED, killer
            return found

        return self._in_session(work)

    def kills(self, indices: Indices) -> Mask:
        return self._in_session(
            lambda session: np.array(
                [
                    [bool(self._failure(session, mutation, n)) for n in range(len(session.names))]
                    for mutation in self.space.mutations(self.space.records(indices))
                ]
            )
        )

    def observe(self, indices: Indices, test: int) -> list[Observation]:
        raise InputError(
            "A pytest test has no histogram to show. Save the mutant, and run the test on it."
        )

    def _in_session(self, work: "Callable[[Session], T]") -> T:
        from qcrmut_engine.campaign.trials.pytest_session import in_session  # slow to import

        return in_session(self._path, work)

    def _failure(self, session: "Session", mutation: Mutation | None, number: int) -> str | None:
        seed = key_of(self.settings.seed, mutation.id if mutation else "", session.names[number])
        return session.failure(number, self._built(mutation), seed)

    def _built(self, mutation: Mutation | None) -> QuantumCircuit:
        if mutation is None:
            return self.circuit.to_qiskit()
        if mutation.operator == "insert-measurement":
            return _measured_unseen(self.circuit, mutation).to_qiskit()
        built = mutation.apply(self.circuit).to_qiskit()
        # A test that runs Aer without transpiling would crash on these, and so kill falsely.
        if mutation.added and mutation.gate in NOT_NATIVE:
            return built.decompose([mutation.added.operation.base_class])
        return built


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
    instructions = tuple(
        unseen if item.clbits == (-1,) else item for item in mutation.apply(circuit).instructions
    )
    return flattened(circuit, instructions, measurements=circuit.measurements)


def _forget_modules_beside(path: Path) -> None:
    """A warm worker must not run the tests as they were before the user's last edit."""
    for name, module in list(sys.modules.items()):
        file = (
            Path(vars(module).get("__file__") or "/") if hasattr(module, "__dict__") else Path("/")
        )
        installed = is_installed(file) or file.is_relative_to(sys.base_prefix)
        if (file.is_relative_to(path.parent) and not installed) or name in ("conftest", path.stem):
            del sys.modules[name]
