"""Whether a circuit still gives what was recorded, and if not, the old beside the new."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from qcrmut_engine.suite.recording import SAME_RECORDING, Recording
from qcrmut_engine.suite.wording import shorten

_DEVIATIONS = 8  # of a sample: chance reaches it less than once in a million
_UNDERFLOW = 1e-300
_SHOWN_OUTCOMES = 4


@dataclass(frozen=True)
class Output:
    """The circuit under a test today: as it would be recorded, and on what to compare it.

    `asked` has the probabilities of the outcomes that were recorded before.
    """

    recording: Recording
    checksum: complex
    asked: Mapping[str, float] = field(hash=False)


def change_from(old: Recording, now: Output) -> str | None:
    """How the output differs, or None if it is the recorded one."""
    new = now.recording
    if old.bits != new.bits:
        return f"was {describe_recording(old)}; now {describe_recording(new)}"
    pairs = {outcome: (value, now.asked[outcome]) for outcome, value in old.outcomes.items()}
    if old.is_whole:
        pairs = {outcome: (0.0, value) for outcome, value in new.outcomes.items()} | pairs
    spread = _DEVIATIONS * math.sqrt(sum(1 / each.shots for each in (old, new) if each.shots))
    slack = max(SAME_RECORDING * max(old.outcomes.values()), _UNDERFLOW)
    changed = [
        (outcome, before, after)
        for outcome, (before, after) in pairs.items()
        # The sampling error of √p is 1 / (2√shots), whatever p is.
        if abs(before - after) > slack and abs(before**0.5 - after**0.5) > spread / 2
    ]
    if changed:
        return _side_by_side(changed)
    if old.checksum is not None and abs(old.checksum - now.checksum) > SAME_RECORDING + spread:
        return f"the {len(old.outcomes)} recorded outcomes are as they were, but others are not"
    return None


def describe_recording(recording: Recording) -> str:
    """Its likeliest outcomes, such as `00: 0.5, 11: 0.5`."""
    ranked = sorted(recording.outcomes.items(), key=lambda pair: -pair[1])
    if recording.is_whole and len(ranked) == 1:
        return shorten(ranked[0][0])
    shown = [f"{shorten(outcome)}: {value:.3g}" for outcome, value in ranked[:_SHOWN_OUTCOMES]]
    more = len(ranked) > _SHOWN_OUTCOMES or not recording.is_whole
    return ", ".join(shown + ["…"] * more)


def _side_by_side(changed: list[tuple[str, float, float]]) -> str:
    """Those that lost the most and gained the most, in turn."""
    ranked = sorted(changed, key=lambda change: change[2] - change[1])
    half = _SHOWN_OUTCOMES // 2
    more = len(ranked) > _SHOWN_OUTCOMES
    parts = []
    for outcome, before, after in ranked[:half] + ranked[-half:] if more else ranked:
        digits = next((n for n in range(3, 10) if f"{before:.{n}g}" != f"{after:.{n}g}"), 10)
        parts.append(f"{shorten(outcome)} was {before:.{digits}g}, now {after:.{digits}g}")
    return "; ".join(parts + ["…"] * more)
