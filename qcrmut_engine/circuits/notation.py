"""Angles and lists of numbers, as people read and type them."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache

from qcrmut_engine.errors import InputError

_LONGEST_RANGE = 1_000_000
_PI_MULTIPLE = re.compile(r"([+-]?)(\d+(?:\.\d*)?)?\*?(?:pi|π)(?:/([1-9]\d*))?", re.IGNORECASE)


@lru_cache(maxsize=4096)
def pi_fraction(angle: float) -> Fraction | None:
    """angle / π, where that is a simple fraction: over at most 64, or a power of 2 to 4096."""
    if not math.isfinite(angle):
        return None
    ratio = angle / math.pi
    for fraction in (Fraction(ratio).limit_denominator(64), Fraction(round(ratio * 4096), 4096)):
        if abs(fraction - ratio) < 1e-12:
            return fraction
    return None


def format_angle(angle: float, *, exact: bool = False) -> str:
    """`3π/7` or `0.927`. With `exact`, ASCII that Python and OpenQASM read back: `3*pi/7`."""
    fraction = pi_fraction(angle)
    if fraction is None:
        return repr(float(angle)) if exact else f"{angle:.3g}"
    if fraction == 0:
        return "0"
    pi, times = ("pi", "*") if exact else ("π", "")
    factor = {1: "", -1: "-"}.get(fraction.numerator, f"{fraction.numerator}{times}")
    return factor + pi + (f"/{fraction.denominator}" if fraction.denominator > 1 else "")


def parse_angle(text: str) -> float:
    """Read `0.5`, `pi/4`, `3π/7` or `-2*pi`."""
    compact = "".join(text.split())
    if match := _PI_MULTIPLE.fullmatch(compact):
        sign, factor, divisor = match.groups()
        return float(sign + (factor or "1")) * math.pi / int(divisor or 1)
    with contextlib.suppress(ValueError):
        if math.isfinite(angle := float(compact)):
            return angle
    raise InputError(f"'{text}' is not an angle. Write it like 0.5, pi/4 or 3pi/7.")


def parse_numbers(text: str) -> tuple[int, ...]:
    """Read `3,5-7` as (3, 5, 6, 7), in the order given and without repeats."""
    numbers: dict[int, None] = {}
    for part in re.split(r"[,\s]+", re.sub(r"\s*-\s*", "-", text).strip(", ")):
        match = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, -1)
        if not 0 <= last - first < _LONGEST_RANGE:
            raise InputError(f"'{text}' is not a list of numbers. Write it like 3,5-7.")
        numbers.update(dict.fromkeys(range(first, last + 1)))
    return tuple(numbers)


def format_numbers(numbers: Iterable[int]) -> str:
    """The inverse of `parse_numbers`."""
    runs: list[list[int]] = []
    for number in numbers:
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return ",".join(
        f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs
    )


def plural(count: int, noun: str) -> str:
    """`1 gate`, `1,200 gates`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def parse_seed(text: str) -> int | float:
    for kind in (int, float):
        with contextlib.suppress(ValueError):
            if abs(seed := kind(text)) < math.inf:
                return seed
    raise InputError(f"'{text}' is not a seed. Write a number such as 7 or 0.25.")


def parse_duration(text: str) -> float:
    """Read `90`, `90s`, `2m` or `1.5h` as seconds."""
    match = re.fullmatch(r"([0-9]+\.?[0-9]*|\.[0-9]+)\s*(s|m|min|h|)", text.strip().lower())
    if match is None or not 0 < float(match[1]) < math.inf:
        raise InputError(f"'{text}' is not a length of time. Write it like 90s, 2m or 1.5h.")
    return float(match[1]) * {"m": 60, "min": 60, "h": 3600}.get(match[2], 1)
