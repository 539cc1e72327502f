"""A mutation as a row of an array, which is how campaigns of millions hold them."""

import numpy as np

NO_QUBIT = -1
KEPT_ANGLES = -1
RECORD = np.dtype(
    [
        ("operator", "u1"),  # its place in the table of operators
        ("gate", "u1"),  # a GateType's code; that of Z for a measurement
        ("qubits", "i2", 3),  # padded with NO_QUBIT
        ("position", "i4"),
        ("angles", "i4"),  # the number of a tuple of angles in the space, or KEPT_ANGLES
    ]
)
