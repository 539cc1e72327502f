"""Random streams derived by hashing, so that no result depends on the order of the work."""

import hashlib

import numpy as np
from numpy.typing import ArrayLike, NDArray

Seed = int | float
Keys = NDArray[np.uint64]


def key_of(*parts: str | Seed) -> int:
    """A 64-bit hash that is the same in every process. The seeds 1 and 1.0 are one seed."""
    whole = [int(part) if isinstance(part, float) and part.is_integer() else part for part in parts]
    digest = hashlib.blake2b(ascii(whole).encode(), digest_size=8).digest()
    return int.from_bytes(digest, "little")


def generator(*parts: str | Seed) -> np.random.Generator:
    return np.random.default_rng(key_of(*parts))


def mix(keys: Keys, more: ArrayLike) -> Keys:
    """Hash `more` into each key, with the SplitMix64 finaliser."""
    value = (keys ^ np.asarray(more).astype(np.uint64)) + np.uint64(0x9E3779B97F4A7C15)
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


def uniforms(keys: Keys) -> NDArray[np.float64]:
    """One number strictly between 0 and 1 for each key."""
    return ((mix(keys, 1) >> np.uint64(12)) + 0.5) / 2.0**52


def multinomials(keys: Keys, shots: int, probabilities: NDArray[np.float64]) -> NDArray[np.int64]:
    """One draw for each row of probabilities, from the stream of its own key."""
    bits = np.random.PCG64(0)
    draw = np.random.Generator(bits).multinomial
    state = bits.state
    inner = state["state"]
    counts = np.empty(probabilities.shape, np.int64)
    for row, (high, low) in enumerate(zip(mix(keys, 2).tolist(), keys.tolist(), strict=True)):
        inner["state"] = high << 64 | low  # a tenth of the cost of a new generator
        bits.state = state
        counts[row] = draw(shots, probabilities[row])
    return counts
