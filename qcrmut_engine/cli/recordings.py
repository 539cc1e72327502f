"""When the circuit no longer meets a suite, the error goes on to the command that mends it."""

import contextlib
from collections.abc import Iterator

from qcrmut_engine.campaign.guarding import CircuitChanged
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.reports.command import suite_command
from qcrmut_engine.suite.fitting import fitted
from qcrmut_engine.suite.test import Test


@contextlib.contextmanager
def offering_to_accept(circuit: Circuit, suite_path: str) -> Iterator[None]:
    try:
        yield
    except CircuitChanged as error:
        command = suite_command(circuit, suite_path, "--accept")
        raise CircuitChanged(error.changes, command) from None


def check_fit(circuit: Circuit, suite: tuple[Test, ...], suite_path: str) -> None:
    try:
        for test in suite:
            test.checked(circuit)
    except InputError as error:
        if all(len(test.input) in (circuit.num_qubits, circuit.wires.total) for test in suite):
            raise
        fitted(suite, circuit)  # which refuses what no fitting can mend
        command = suite_command(circuit, suite_path, "--fit")
        raise InputError(
            f"{error}\nIf the circuit gained or lost qubits, fit the suite to it:\n  {command}"
        ) from None
