"""The table of operators. No other module lists them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from qcrmut_engine.arrays import Mask
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation import edits
from qcrmut_engine.mutation.insertions import Insertions
from qcrmut_engine.mutation.targets import Targets


@dataclass(frozen=True)
class Operator:
    """`mutations` counts and numbers them. The first letter of `name` starts their ids."""

    name: str
    action: Literal["insert", "delete", "replace"]
    mutations: Callable[[Targets], Insertions | edits.Edits]
    title: str
    summary: str
    on_measurements: bool = False  # such an operator is off by default


# Stored campaigns refer to an operator by its place here, so only append.
_TABLE = (
    Operator("insert", "insert", lambda targets: targets.insertions, "Insert", "Put in a gate."),
    Operator("delete", "delete", edits.gate_deletions, "Delete", "Take out a gate."),
    Operator(
        "name",
        "replace",
        edits.Renamings,
        "Name",
        "Change a gate for another with the same qubits and angles.",
    ),
    Operator(
        "attribute",
        "replace",
        edits.AttributeChanges,
        "Attribute",
        "Move a gate to other qubits, or change its angles.",
    ),
    Operator(
        "insert-measurement",
        "insert",
        edits.MeasurementInsertions,
        "+ Measure",
        "Measure a qubit on the way, and ignore the result.",
        on_measurements=True,
    ),
    Operator(
        "delete-measurement",
        "delete",
        edits.measurement_deletions,
        "− Measure",
        "Take out a measurement, so that its bit reads 0.",
        on_measurements=True,
    ),
)

OPERATORS = {operator.name: operator for operator in _TABLE}
OPERATOR_NAMES = tuple(OPERATORS)
GATE_OPERATORS = tuple(operator.name for operator in _TABLE if not operator.on_measurements)
INSERT = OPERATOR_NAMES.index("insert")
"""It has nearly all of the space, so the budget and the samplers treat it apart."""
GATE_NAMES = (*(gate.name for gate in GATES), "measure")

_INSERTS = np.array([operator.action == "insert" for operator in _TABLE])
_DELETES = np.array([operator.action == "delete" for operator in _TABLE])
_ON_MEASUREMENTS = np.array([operator.on_measurements for operator in _TABLE])
_ACTION_RANKS = np.array(
    [("delete", "replace", "insert").index(operator.action) for operator in _TABLE], np.uint8
)


def action_ranks(records: NDArray[np.void]) -> NDArray[np.uint8]:
    """Deletions, then changes, then insertions: the likelier the slip, the lower."""
    return _ACTION_RANKS[records["operator"]]


def inserts(records: NDArray[np.void]) -> Mask:
    """Which take nothing out, so that their position is a gap."""
    return _INSERTS[records["operator"]]


def deletes(records: NDArray[np.void]) -> Mask:
    """Which put nothing in."""
    return _DELETES[records["operator"]]


def on_measurements(records: NDArray[np.void]) -> Mask:
    return _ON_MEASUREMENTS[records["operator"]]


def gate_numbers(records: NDArray[np.void]) -> NDArray[np.uint8]:
    """Places in GATE_NAMES."""
    return np.where(on_measurements(records), np.uint8(len(GATES)), records["gate"])
