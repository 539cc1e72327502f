"""A suite as versioned JSON."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.loading.reading import refusal
from qcrmut_engine.loading.text import decode, read_bytes
from qcrmut_engine.suite.recording import read_recording
from qcrmut_engine.suite.test import Test

_FORMAT = "qcrmut-suite"
_VERSION, _LATER_VERSION = 1, 2
_LATER_FIELDS = {"rounding", "recorded"}
_FIELDS = {
    "input": (str, 'text such as "01"'),
    "basis": (str, 'text such as "XZ"'),
    "measured": (list, "a list of qubits"),
    "filling": (str, "a filling's name"),
    "shots": (int, "a whole number"),
    "expected": (dict, 'outcomes with their probabilities, such as {"00": 0.5, "11": 0.5}'),
    "rounding": (float, "a number such as 0.005"),
    "recorded": (dict, "what QCRMut recorded, or remove it"),
}


def save_suite(tests: Iterable[Test], path: PathLike) -> None:
    records = [record_of(test) for test in tests]
    # The older version wherever it will do, so that older releases can read the file.
    version = _LATER_VERSION if any(_LATER_FIELDS & set(each) for each in records) else _VERSION
    # One test a line, so that a suite reads well and gives small diffs.
    lines = ",\n".join(f"    {json.dumps(record, ensure_ascii=False)}" for record in records)
    text = (
        f'{{\n  "format": "{_FORMAT}",\n  "version": {version},\n  "tests": [\n{lines}\n  ]\n}}\n'
    )
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def load_suite(path: PathLike) -> tuple[Test, ...]:
    file = Path(path)
    try:
        record = json.loads(decode(file, read_bytes(file)))
    except json.JSONDecodeError as error:
        raise refusal(
            file, f"This is not valid JSON ({error.msg}). Correct it.", error.lineno
        ) from None
    except (RecursionError, ValueError):
        record = None
    if not isinstance(record, dict) or record.get("format") != _FORMAT:
        raise refusal(file, "This is not a suite. Choose a file that QCRMut saved as one.")
    version = record.get("version")
    if type(version) not in (int, float):
        raise refusal(file, f'It has no version number. Write "version": {_VERSION}.')
    if version not in (_VERSION, _LATER_VERSION):
        raise refusal(file, f"It has format version {version}. Upgrade QCRMut to open it.")
    if not isinstance(record.get("tests"), list) or not record["tests"]:
        raise refusal(file, 'It has no tests. List at least one under "tests".')
    tests = []
    for number, fields in enumerate(record["tests"], 1):
        try:
            tests.append(read_test(fields))
        except InputError as error:
            raise refusal(file, f"Test {number}: {error}") from None
    return tuple(tests)


def record_of(test: Test) -> dict[str, Any]:
    fields = {name: getattr(test, name) for name in _FIELDS}
    fields["recorded"] = test.recorded and test.recorded.to_dict()
    return {name: value for name, value in fields.items() if value is not None}


def read_test(fields: object) -> Test:
    if not isinstance(fields, dict) or fields.get("input") is None:
        raise InputError('It has no input. Write it like {"input": "01"}.')
    shots = fields.get("shots")
    if isinstance(shots, float) and shots.is_integer():
        fields = fields | {"shots": int(shots)}
    if (rounding := fields.get("rounding")) in (0, 1) and type(rounding) is int:
        fields = fields | {"rounding": float(rounding)}
    for name, value in fields.items():
        if name not in _FIELDS:
            raise InputError(f"'{name}' is not a field. Use {', '.join(_FIELDS)}.")
        kind, words = _FIELDS[name]
        numbers = value.values() if name == "expected" and isinstance(value, dict) else ()
        valid = type(value) is kind and all(type(n) in (int, float) and n >= 0 for n in numbers)
        if value is not None and not valid:
            raise InputError(f"'{name}' is {json.dumps(value)[:40]}. Make it {words}.")
    if isinstance(recorded := fields.get("recorded"), dict):
        fields = fields | {"recorded": read_recording(recorded)}
    return Test(**fields)
