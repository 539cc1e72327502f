"""What a test expects, as one line that a user types."""

import re
from collections.abc import Mapping
from decimal import Decimal

from qcrmut_engine.errors import InputError

_NUMBER = r"(?:\d{1,20}(?:\.\d{0,30})?|\.\d{1,30})(?:e-\d{1,3})?"
_ENTRY = re.compile(
    rf"([01]+)(?:\s*[:=]\s*({_NUMBER})\s*(%|/\s*[1-9]\d{{0,18}})?)?(?:[\s,;]+|$|(?<=\s))",
    re.ASCII | re.IGNORECASE,
)
_FORMS = "Write an outcome such as 01, or several such as 00: 0.5, 11: 1/2."


def parse_outcomes(text: str) -> tuple[dict[str, float], float]:
    """The probabilities, and their rounding. Outcomes that are only listed are equally likely."""
    rest = re.sub(r"""[{}"']""", "", text).strip()
    entries: list[tuple[str, ...]] = []
    while rest or not entries:
        if not (entry := _ENTRY.match(rest)):
            raise InputError(f"Cannot read '{rest[:30]}'. {_FORMS}")
        entries.append(entry.groups())
        rest = rest[entry.end() :]
    outcomes = [outcome for outcome, _, _ in entries]
    if len(set(outcomes)) < len(outcomes):
        raise InputError("An outcome is there twice. Write each one once.")
    if not any(number for _, number, _ in entries):
        return dict.fromkeys(outcomes, 1 / len(outcomes)), 0.0
    if not all(number for _, number, _ in entries):
        raise InputError("Only some outcomes have a probability. Give one to each, or to none.")
    values, roundings = zip(*(_value(number, unit) for _, number, unit in entries), strict=True)
    return dict(zip(outcomes, values, strict=True)), min(filter(None, roundings), default=0.0)


def format_outcomes(expected: Mapping[str, float]) -> str:
    if list(expected.values()) == [1]:
        return next(iter(expected))
    return ", ".join(f"{outcome}: {value:.10g}" for outcome, value in expected.items())


def _value(number: str, unit: str | None) -> tuple[float, float]:
    """With half its last digit. Fractions, 0 and 1 are exact."""
    if unit and unit.startswith("/"):
        return float(number) / int(unit[1:]), 0.0
    value = Decimal(number).scaleb(-2 if unit else 0)
    half_digit = 10.0 ** int(value.as_tuple().exponent) / 2
    return float(value), 0.0 if value in (0, 1) else half_digit
