"""The methods of a circuit that add to it, with their parameters as Qiskit names them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Gate:
    """A gate method takes its angles, and then its qubits."""

    angles: tuple[str, ...]
    qubits: tuple[str, ...]


_PAIR = "qubit1 qubit2"
_CONTROLLED = "control_qubit target_qubit"
_SIGNATURES = [
    ("h x y z s sdg t tdg sx sxdg id i", "", "qubit"),
    ("rx ry p u1", "theta", "qubit"),
    ("rz", "phi", "qubit"),
    ("r", "theta phi", "qubit"),
    ("u2", "phi lam", "qubit"),
    ("u u3", "theta phi lam", "qubit"),
    ("rv", "vx vy vz", "qubit"),
    ("cx cnot cy cz ch cs csdg csx", "", _CONTROLLED),
    ("swap iswap dcx ecr", "", _PAIR),
    ("crx cry crz cp cu1", "theta", _CONTROLLED),
    ("rxx ryy rzz rzx", "theta", _PAIR),
    ("cu3", "theta phi lam", _CONTROLLED),
    ("cu", "theta phi lam gamma", _CONTROLLED),
    ("ccx toffoli ccz rccx", "", "control_qubit1 control_qubit2 target_qubit"),
    ("cswap fredkin", "", "control_qubit target_qubit1 target_qubit2"),
    ("rcccx", "", "control_qubit1 control_qubit2 control_qubit3 target_qubit"),
    ("mcx mct", "", "control_qubits target_qubit"),
    ("mcp mcu1", "lam", "control_qubits target_qubit"),
    ("mcrx mcry", "theta", "q_controls q_target"),
    ("mcrz", "lam", "q_controls q_target"),
    ("ms", "theta", "qubits"),
]
GATES = {
    name: Gate(tuple(angles.split()), tuple(qubits.split()))
    for names, angles, qubits in _SIGNATURES
    for name in names.split()
}

PARAMETERS = {name: gate.angles + gate.qubits for name, gate in GATES.items()} | {
    "append": ("instruction", "qargs", "cargs"),
    "compose": ("other", "qubits", "clbits", "front", "inplace"),
    "measure": ("qubit", "cbit"),
    "measure_all": ("inplace",),
    "measure_active": ("inplace",),
    "reset": ("qubit",),
    "initialize": ("params", "qubits"),
    "prepare_state": ("state", "qubits"),
    "unitary": ("obj", "qubits"),
    "pauli": ("pauli_string", "qubits"),
    "inverse": (),
}

OLD_NAMES = {
    "i": "id",
    "u1": "p",
    "u3": "u",
    "cnot": "cx",
    "cu1": "cp",
    "toffoli": "ccx",
    "fredkin": "cswap",
    "mct": "mcx",
    "mcu1": "mcp",
}


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


SYMMETRIC = _names("cz cs csdg cp swap iswap rxx ryy rzz ccz mcp")
DIAGONAL = _names("id z s sdg t tdg p rz cz cs csdg cp crz rzz ccz mcp mcrz")
SELF_INVERSE = _names("i id h x y z cx cy cz ch swap ecr ccx ccz cswap mcx c3x c4x")
# Turning by π and by −π differ only in global phase.
EVEN_AT_PI = _names("rx ry rz p cp mcp rxx ryy rzz rzx")
