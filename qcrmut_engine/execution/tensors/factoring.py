"""Splitting stacks of matrices, one for each test, without losing more than rounding does."""

import numpy as np
import scipy

from qcrmut_engine.execution.matrices import Amplitudes

NO_AMPLITUDE = 1e-12
"""What is smaller is rounding. As a probability it is 1e-24."""


def as_product(matrices: Amplitudes) -> tuple[Amplitudes, Amplitudes] | None:
    """Columns and rows of length 1, if every matrix is such a column times such a row."""
    weights = np.square(np.abs(matrices)).sum(axis=2)
    tests, largest = np.arange(len(matrices)), weights.argmax(axis=1)
    rows = matrices[tests, largest] / np.sqrt(weights[tests, largest])[:, None]
    columns = matrices @ rows.conj()[:, :, None]
    if np.abs(matrices - columns * rows[:, None]).max() > NO_AMPLITUDE:
        return None
    return columns[:, :, 0] / np.sqrt(weights.sum(axis=1, keepdims=True)), rows


def split(matrices: Amplitudes) -> tuple[Amplitudes, Amplitudes]:
    """Orthonormal columns and the rest, with as few columns as the largest rank needs."""
    try:
        left, values, right = np.linalg.svd(matrices, full_matrices=False)
    except np.linalg.LinAlgError:  # the quick method does not always converge
        each = (scipy.linalg.svd(m, full_matrices=False, lapack_driver="gesvd") for m in matrices)
        left, values, right = map(np.array, zip(*each, strict=True))
    rank = np.count_nonzero(values.max(axis=0) > NO_AMPLITUDE)
    return left[:, :, :rank], values[:, :rank, None] * right[:, :rank]


def fewer_rows(matrices: Amplitudes) -> Amplitudes:
    """With no more rows than columns, and the same inner products of columns."""
    tall = matrices.shape[-2] > matrices.shape[-1]
    return np.asarray(np.linalg.qr(matrices, mode="r")) if tall else matrices


def cores_of(tensor: Amplitudes) -> list[Amplitudes]:
    """A gate's tensor as a chain: [test, left bond, output, input, right bond] for each axis."""
    tests, *sizes = tensor.shape
    cores, rest = [], tensor.reshape(tests, 1, -1)
    for size in sizes[:-1]:
        bond = rest.shape[1]
        core, rest = split(rest.reshape(tests, bond * size, -1))
        cores.append(core.reshape(tests, bond, 2, size // 2, -1))
    return [*cores, rest.reshape(tests, -1, 2, sizes[-1] // 2, 1)]
