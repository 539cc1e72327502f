"""--spec: when it does not fit, the error goes on to the flags under which it does."""

import contextlib
from collections.abc import Iterator

from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.campaign.suggestion import suggest_qubits
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.circuits.notation import format_numbers
from qcrmut_engine.errors import BaselineError, InputError, QCRMutError
from qcrmut_engine.suite.specification import Specification
from qcrmut_engine.suite.specification_qubits import QubitChoice
from qcrmut_engine.suite.test import Test


def specified_tests(path: str, circuit: Circuit, settings: Settings) -> tuple[Test, ...]:
    specification = Specification.read(path)
    try:
        return specification.tests(circuit, settings.input_qubits, settings.measure)
    except InputError as error:
        _add_suggestion(error, specification, circuit, settings)
        raise


@contextlib.contextmanager
def suggesting_qubits(path: str, circuit: Circuit, settings: Settings) -> Iterator[None]:
    try:
        yield
    except BaselineError as error:
        with contextlib.suppress(InputError):  # a pipe cannot be read twice
            _add_suggestion(error, Specification.read(path), circuit, settings)
        raise


def _add_suggestion(
    error: QCRMutError, specification: Specification, circuit: Circuit, settings: Settings
) -> None:
    given = QubitChoice(settings.input_qubits, settings.measure)
    if suggestion := suggest_qubits(specification, circuit, settings, given):
        error.args = (f"{error}\n{suggestion.describe(_flags)}",)


def _flags(choice: QubitChoice) -> str:
    inputs = f"--input-qubits {format_numbers(choice.input_qubits or ())}"
    if choice.measure is None:
        return f"{inputs} and no --measure"
    return f"{inputs} --measure {format_numbers(choice.measure)}"
