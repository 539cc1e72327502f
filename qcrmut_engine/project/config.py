"""A project's settings, from `[tool.qcrmut]` in its pyproject.toml and from the flags."""

import difflib
import shlex
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from qcrmut_engine.circuits.notation import parse_duration
from qcrmut_engine.errors import InputError
from qcrmut_engine.project.settings import ProjectSettings

_TABLE = "[tool.qcrmut] of pyproject.toml"


def configured(
    folder: Path, given: Mapping[str, object]
) -> tuple[ProjectSettings, float | None, dict[str, str]]:
    """The settings, the score to fail under, and the reason for each dismissed id.

    `given` holds fields of the settings and "fail_under", and wins. None in it means not given.
    """
    values = _values(_table(folder / "pyproject.toml"))
    flags = {name: value for name, value in given.items() if value is not None}
    if "mutants" in flags:
        values.pop("exhaustive", None)
    if flags.get("exhaustive"):
        values.pop("mutants", None)
    if values.get("exhaustive") and "mutants" in values and "exhaustive" not in flags:
        raise InputError(f"{_TABLE} has both 'mutants' and 'exhaustive'. Keep one.")
    values.update(flags)
    fail_under, dismissals = values.pop("fail_under", None), values.pop("dismiss", {})
    return ProjectSettings(**values), fail_under, dismissals


def _table(path: Path) -> dict[str, object]:
    try:
        tools = tomllib.loads(path.read_text(encoding="utf-8-sig")).get("tool", {})
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    except ValueError as error:
        raise InputError(f"{path} is not valid TOML: {error}. Correct it there.") from error
    table = tools.get("qcrmut", {}) if isinstance(tools, dict) else {}
    if not isinstance(table, dict):
        raise InputError(f"'tool.qcrmut' in {path} is not a table. Write it as [tool.qcrmut].")
    return table


def _values(table: dict[str, object]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for written, value in table.items():
        key = written.replace("_", "-")
        if key not in _KEYS:
            close = difflib.get_close_matches(key, _KEYS, n=1)
            way_out = f"Did you mean '{close[0]}'?" if close else f"Choose from {', '.join(_KEYS)}."
            raise InputError(f"{_TABLE} has an unknown key '{written}'. {way_out}")
        field = "sources" if key == "source" else key.replace("-", "_")
        if field in values:
            raise InputError(f"{_TABLE} has '{key}' in two spellings. Keep one.")
        read, example = _KEYS[key]
        try:
            values[field] = read(value)
            if field not in ("fail_under", "dismiss"):
                ProjectSettings(**{field: values[field]})
        except InputError as error:
            raise InputError(f"'{written}' in {_TABLE} cannot be used. {error}") from error
        except ValueError as error:
            way_out = f"Write it like {key} = {example}."
            raise InputError(f"'{written}' in {_TABLE} cannot be {value!r}. {way_out}") from error
    return values


def _of_type(*types: type) -> Callable[[Any], Any]:
    def read(value: object) -> object:
        if type(value) not in types:
            raise ValueError(value)
        return value

    return read


_text, _number = _of_type(str), _of_type(int, float)


def _texts(split: Callable[[str], list[str]]) -> Callable[[Any], tuple[str, ...]]:
    def read(value: object) -> tuple[str, ...]:
        return tuple(map(_text, value if isinstance(value, list) else split(_text(value))))

    return read


def _duration(value: object) -> float:
    return parse_duration(value) if isinstance(value, str) else _number(value)


def _score(value: object) -> float:
    if not 0 <= _number(value) <= 100:
        raise ValueError(value)
    return float(_number(value))


def _dismissals(value: object) -> dict[str, str]:
    """An id has a dot, so TOML reads one without quotes as a table inside the table."""
    dismissals = {}
    for name, reason in _of_type(dict)(value).items():
        if isinstance(reason, dict):
            dismissals.update({f"{name}.{rest}": why for rest, why in _dismissals(reason).items()})
        else:
            dismissals[name] = _text(reason)
    return dismissals


_KEYS: dict[str, tuple[Callable[[Any], object], str]] = {
    "source": (_texts(lambda path: [path]), '["src"]'),
    "python": (_text, '".venv/bin/python"'),
    "changed-since": (_text, '"main"'),
    "pytest-arguments": (_texts(shlex.split), '["-m", "not slow"]'),
    "seed": (_number, "7"),
    "mutants": (_of_type(int), "500"),
    "exhaustive": (_of_type(bool), "true"),
    "operators": (_texts(lambda names: names.replace(",", " ").split()), '["delete", "name"]'),
    "jobs": (_of_type(int), "4"),
    "time": (_duration, '"2m"'),
    "fail-under": (_score, "80"),
    "dismiss": (_dismissals, '{ "the mutant\'s id" = "the reason" }'),
}
