"""Verdicts as rows of an array."""

import numpy as np
from numpy.typing import NDArray

STATUSES = ("survived", "killed", "timeout", "error", "pending")
SURVIVED, KILLED, TIMEOUT, ERROR, PENDING = range(len(STATUSES))
NO_TEST = -1

VERDICT = np.dtype([("status", "u1"), ("test", "<i2"), ("p_value", "<f8"), ("passed", "<i2")])
"""`test` and `p_value` are the killer's; for a survivor, those of its closest draw, if any.
A pending mutant goes on after the tests that it has `passed`."""

Verdicts = NDArray[np.void]


def verdicts_of(count: int, status: int) -> Verdicts:
    return np.full(count, np.array((status, NO_TEST, np.nan, 0), VERDICT))
