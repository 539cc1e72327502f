"""Describe what programs rely on: python -m tests.engine.released > tests/fixtures/released.json

Write the file again only at a release, and only if the test that reads it passes.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import tempfile
from pathlib import Path

import typer.main

import qcrmut_engine
from qcrmut_engine.cli import main
from qcrmut_engine.cli.app import app

# Of these, only the listed members are promised, and users do not construct a Circuit.
PROMISED_MEMBERS = {
    "Campaign": "run stream explain extended dismiss summary mutant mutants survivors groups find "
    "select tallies observe",
    "Circuit": "from_qiskit to_qiskit lock with_locks with_fillings",
    "Mutation": "id apply describe",
    "Workers": "close",
}


def parameters_of(function):
    """Each as [name, kind, default]; a default of None means that there is none."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else _default(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def _default(value):
    return "a function" if callable(value) else repr(value)


def public_names():
    """The parameters of each function, class and method; None for what is only read."""
    found = {}
    for name in qcrmut_engine.__all__:
        thing = getattr(qcrmut_engine, name)
        inherited = inspect.isclass(thing) and not inspect.isfunction(thing.__init__)
        found[name] = None if inherited or name == "Circuit" else parameters_of(thing)
        if not inspect.isclass(thing):
            continue
        members = [member for member in vars(thing) if not member.startswith("_")]
        if dataclasses.is_dataclass(thing):
            members = [member for member in members if member not in thing.__dataclass_fields__]
        for member in PROMISED_MEMBERS.get(name, " ".join(members)).split():
            value = getattr(thing, member)
            found[f"{name}.{member}"] = parameters_of(value) if callable(value) else None
    return found


def flags():
    return {
        name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))
        for name, command in typer.main.get_command(app).commands.items()
    }


def outputs(folder):
    """The JSON keys of each command, and the columns of each CSV file."""
    source, saved = folder / "a.qasm", folder / "a.qcrmut"
    source.write_text('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q[0];')
    small, suite = ["--gates", "x,z,h"], ["--out", folder / "suite.json"]
    files = [
        word for n in ("csv", "summary-csv", "matrix") for word in (f"--{n}", folder / f"{n}.csv")
    ]
    commands = {
        "plan": [source],
        "run": [source, *small, "--save", saved, *files],
        "resume": [saved],
        "report": [saved],
        "show": [saved, "D0-h-q0"],
        "strengthen": [source, *small, *suite],
        "minimise": [source, *small, *suite],
        "study": [source, *small, "--seeds", 2, "--csv", folder / "study.csv"],
    }
    keys = {
        name: sorted(set(_keys(json.loads(_printed(name, *arguments, "--json")))))
        for name, arguments in commands.items()
    }
    _printed("export", saved, folder / "mutants")
    return keys, {path.name: _header(path) for path in sorted(folder.rglob("*.csv"))}


def _printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
        main([str(argument) for argument in arguments])
    return out.getvalue()


def _keys(value, prefix=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, prefix)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield prefix + key
            yield from _keys(item, f"{prefix}{key}.")


def _header(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        json_keys, columns = outputs(Path(scratch))
    parts = {"names": public_names(), "flags": flags(), "keys": json_keys, "columns": columns}
    sections = (
        f'"{part}": {{\n'
        + ",\n".join(f'  "{k}": {json.dumps(v)}' for k, v in entries.items())
        + "\n}"
        for part, entries in parts.items()
    )
    print("{" + ",\n".join(sections) + "}")
