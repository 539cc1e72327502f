"""Reading many values from the clipboard. Either all of them fit, or none is taken."""

import contextlib
import re
from collections.abc import Sequence

from qcrmut_engine import InputError
from qcrmut_engine.frontend.parsing import parse_angle, spelled
from qcrmut_engine.frontend.wording import plural

_MOST_LETTERS = 1_000_000
_ARRAY_DETAILS = re.compile(r"\b(dtype|shape|requires_grad)=(\([\d, ]*\)|[\w.]+)")
_WRAPPER = re.compile(r"\b(np\.|numpy\.)?(array|tensor|float\d*|int\d*)(?=\()")
_MODULE_OF_PI = re.compile(r"\b(np|numpy|math)\.(?=pi\b)")
_BRACKETS = re.compile(r"[][()]")
_OPERATOR = re.compile(r" ?([*/]) ?")
_EMPTY_CELL = re.compile(r"[\t\n] *\r?[\t\n]|[,;] *[,;]")
_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+)?([eE][-+]?\d+)?")
_NAMED = re.compile(r"([^\W\d][^=:\t]*)[=:\t](.*)")
_ENTRY_END = re.compile(r",(?=[^,:]*:)")  # in a dictionary: the last comma before a key
_KEY = re.compile(r"Parameter\w*\((.*)\)|['\"](.*)['\"]")


def holds_several(text: str) -> bool:
    """Whether the text is more than one field can take as an angle."""
    return bool(re.search(r"[][,;=:\t\n]|[\d.] +[-+\d.]", text.strip()))


def read_pasted(
    text: str, names: Sequence[str], angles: Sequence[str], start: str | None = None
) -> dict[str, str]:
    """Values by name. A bare list is for all the `angles`, or for those from `start` on."""
    if len(text) > _MOST_LETTERS:
        raise InputError("The clipboard holds over a million letters. Copy only the values.")
    text = _ARRAY_DETAILS.sub("", text).replace("−", "-").strip()
    values = _by_name(text, names, angles) or _in_order(text, angles, start)
    for name in angles:
        try:
            parse_angle(values.get(name, "0"))
        except InputError as error:
            raise InputError(f"Nothing was pasted. For {name}, {error}") from None
    return values


def _in_order(text: str, angles: Sequence[str], start: str | None) -> dict[str, str]:
    if not angles:
        raise InputError("No value here is an angle. Paste into a field, or copy name=value lines.")
    values = _list(text, len(angles))
    if not values:
        raise InputError("The clipboard holds no values. Copy a list, a row or a column.")
    wanted = angles[angles.index(start) :] if start else angles
    if len(values) > len(wanted) or (start is None and len(values) < len(wanted)):
        where = f" from {start} on" if start else ""
        raise InputError(
            f"Nothing was pasted: the clipboard holds {plural(len(values), 'value')}, for "
            f"{plural(len(wanted), 'angle')}{where}. Copy one for each, or press Ctrl+V in the "
            "field where they start."
        )
    return dict(zip(wanted, values, strict=False))


def _list(text: str, expected: int) -> list[str]:
    if "..." in text or "…" in text:
        raise InputError("The printout leaves values out (...). Print values.tolist() instead.")
    if "[" not in text and _EMPTY_CELL.search(text):
        raise InputError("Nothing was pasted: a cell is empty. Give it a value.")
    cells = [cell.strip() for cell in re.split(r"[\t\n;]", text)]
    if "," in text and all(map(_DECIMAL_COMMA.fullmatch, cells)):
        # 0,5 is a half in many spreadsheets, and two values in a CSV. Only the count tells.
        if len(cells) == expected:
            return [cell.replace(",", ".") for cell in cells]
        if len(cells) + text.count(",") != expected:
            raise InputError(
                "Nothing was pasted: a comma here may be a decimal one or part two values. "
                f"Write decimals with a point, or copy all {expected:,} values."
            )
    bare = _MODULE_OF_PI.sub("", _WRAPPER.sub("", text))
    if call := re.search(r"\b\w+\(", bare):
        raise InputError(f"Nothing was pasted: {call[0]}…) is not worked out. Copy its value.")
    bare = _BRACKETS.sub(" ", bare)
    return re.findall(r"[^\s,;]+", _OPERATOR.sub(r"\1", bare))


def _by_name(text: str, names: Sequence[str], angles: Sequence[str]) -> dict[str, str]:
    """Empty if the text names nothing. A vector's name takes a list."""
    vectors: dict[str, list[str]] = {}
    for name in angles:
        if name.endswith("]"):
            vectors.setdefault(name.partition("[")[0], []).append(name)
    known = {spelled(name): name for name in (*vectors, *names)}
    known |= {name: name for name in (*vectors, *names)}
    values: dict[str, str] = {}
    for key, value in _pairs(text):
        if key not in known:
            raise InputError(f"Nothing was pasted: there is no parameter named '{key}'.")
        name = known[key]
        if name not in names:
            values |= _in_order(value, vectors[name], None)
        elif name in angles and len(one := _list(value, 1)) == 1:
            values[name] = one[0]
        else:
            values[name] = value
    return values


def _pairs(text: str) -> list[tuple[str, str]]:
    is_dictionary = text.startswith("{") and text.endswith("}")
    lines = _ENTRY_END.split(text[1:-1]) if is_dictionary else text.splitlines()
    pairs: list[tuple[str, str]] = []
    for line in filter(None, map(str.strip, lines)):
        if is_dictionary:
            key, _, value = line.partition(":")
            wrapped = _KEY.fullmatch(key.strip())
            pairs.append((wrapped[1] or wrapped[2] if wrapped else key.strip(), value.strip()))
        elif (named := _NAMED.fullmatch(line)) and not _is_angle(named[1]):
            pairs.append((named[1].strip(), named[2].strip()))
        elif not pairs:
            break
        else:  # a list that goes on over several lines
            pairs[-1] = pairs[-1][0], f"{pairs[-1][1]} {line}"
    return pairs


def _is_angle(text: str) -> bool:
    with contextlib.suppress(InputError):
        parse_angle(text)
        return True
    return False
