"""Reading the numbers that the user types."""

import re

from PySide6.QtWidgets import QLineEdit

from qcrmut_engine import InputError
from qcrmut_engine.frontend.parsing import parse_numbers

_MOST_DIGITS = 15


def parse_whole(text: str) -> int:
    digits = re.sub(r"(?<=\d)[, ](?=\d{3}(?!\d))", "", text)  # 1,000 but not 2,5
    if not digits.isdecimal() or len(digits) > _MOST_DIGITS:
        raise InputError(f"'{text}' is not a whole number. Write one such as 500.")
    return int(digits)


def parse_decimal(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError(f"'{text}' is not a number. Write one such as 0.05.") from None


def parse_percent(text: str) -> float:
    return parse_decimal(text.removesuffix("%"))


def optional_numbers(field: QLineEdit) -> tuple[int, ...] | None:
    return parse_numbers(field.text()) if field.text().strip() else None
