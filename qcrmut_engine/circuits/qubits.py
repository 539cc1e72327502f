"""Checking a list of qubits that a user gave."""

from qcrmut_engine.errors import InputError


def check_qubits(what: str, qubits: tuple[int, ...], width: int) -> None:
    valid = all(isinstance(qubit, int) and 0 <= qubit < width for qubit in qubits)
    if not qubits or not valid or len(set(qubits)) < len(qubits):
        raise InputError(
            f"The {what} ({', '.join(map(str, qubits[:12])) or 'none'}) do not fit the circuit. "
            f"List distinct qubits from 0 to {width - 1}."
        )
