"""What a circuit once gave under a test, kept so that a change to the circuit shows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, TypeGuard

from qcrmut_engine.errors import InputError

SAME_RECORDING = 1e-7  # executors agree to about 1e-12, and ten digits are kept


@dataclass(frozen=True)
class Recording:
    """Some `outcomes` of the circuit without noise, with their probabilities.

    Unless those are all, `checksum` depends on the rest too. `shots` is the size of the sample
    that they come from, if the circuit is too large for exact probabilities.
    """

    outcomes: Mapping[str, float] = field(hash=False)
    checksum: complex | None = None
    shots: int | None = None

    @property
    def bits(self) -> int:
        return len(next(iter(self.outcomes)))

    @property
    def is_whole(self) -> bool:
        return self.checksum is None

    def to_dict(self) -> dict[str, Any]:
        fields: dict[str, Any] = {"outcomes": dict(self.outcomes)}
        if self.checksum is not None:
            fields["checksum"] = [self.checksum.real, self.checksum.imag]
        return fields | ({"shots": self.shots} if self.shots else {})


def read_recording(fields: Mapping[str, Any]) -> Recording:
    outcomes, checksum, shots = (fields.get(name) for name in ("outcomes", "checksum", "shots"))
    valid = (
        set(fields) <= {"outcomes", "checksum", "shots"}
        and _are_outcomes(outcomes)
        and (_is_pair(checksum) or (checksum is None and adds_up(outcomes)))
        and (shots is None or (type(shots) is int and 0 < shots < 2**63))
    )
    if not valid:
        raise InputError(
            "'recorded' is not as QCRMut wrote it. Remove it, and to give outcomes of your own "
            "write them under 'expected'."
        )
    return Recording(fields["outcomes"], checksum and complex(*checksum), shots)


def adds_up(outcomes: Mapping[str, float]) -> bool:
    return abs(math.fsum(outcomes.values()) - 1) <= SAME_RECORDING / 100


def _are_outcomes(outcomes: object) -> TypeGuard[dict[str, float]]:
    return (
        isinstance(outcomes, dict)
        and len({len(outcome) for outcome in outcomes}) == 1
        and all(outcome and not outcome.strip("01") for outcome in outcomes)
        and all(_is_within(value, 0, 1) for value in outcomes.values())
    )


def _is_pair(pair: object) -> bool:
    return isinstance(pair, list) and len(pair) == 2 and all(_is_within(n, -1, 1) for n in pair)


def _is_within(value: Any, least: float, most: float) -> bool:
    return type(value) in (int, float) and least <= value <= most
