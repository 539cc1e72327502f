"""The parts of a campaign as entries of its file. Arrays are little-endian; nothing is pickled."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from qcrmut_engine.analysis.reasons import Explanation
from qcrmut_engine.analysis.verdicts import VERDICT
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.campaign.table import MutantTable
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.mutation.samplers import Sample
from qcrmut_engine.storage.file import Entry
from qcrmut_engine.suite.file import read_test, record_of

_DRAWN = np.dtype([("index", "<i8"), ("weight", "<f8")])
_ROW_VERDICT = np.dtype([("row", "<i8"), ("verdict", VERDICT)])
_MUTATION_LISTS = ("qubits", "params", "wires")


def setup_entry(kind: str, circuit: Circuit, settings: Settings, **more: Any) -> Entry:
    # Where it runs is no part of a campaign, and a file must not make us contact a scheduler.
    fields = vars(replace(settings, jobs=None, scheduler=None))
    fields = fields | {"suite": settings.suite and [record_of(test) for test in settings.suite]}
    return Entry(kind, {"settings": fields, **more}, serialization.dumps(circuit))


def read_setup(entry: Entry) -> tuple[Circuit, Settings]:
    fields = entry.fields["settings"] | {"jobs": None, "scheduler": None}
    suite = fields["suite"] and [read_test(test) for test in fields["suite"]]
    return serialization.loads(entry.data), Settings(**fields | {"suite": suite})


def sample_entry(table: MutantTable, rows: Indices) -> Entry:
    drawn = np.empty(len(rows), _DRAWN)
    drawn["index"], drawn["weight"] = table.sample.indices[rows], table.sample.weights[rows]
    return Entry("sample", {}, drawn.tobytes())


def read_sample(log: Iterable[Entry]) -> Sample:
    drawn = np.frombuffer(b"".join(entry.data for entry in log if entry.kind == "sample"), _DRAWN)
    return Sample(drawn["index"].astype(np.int64), drawn["weight"].astype(float))


def baselines_entry(baselines: Sequence[Baseline]) -> Entry:
    return Entry("baselines", {"tests": [asdict(baseline) for baseline in baselines]})


def verdicts_entry(table: MutantTable, rows: Indices) -> Entry:
    stored = np.empty(len(rows), _ROW_VERDICT)
    stored["row"], stored["verdict"] = rows, table.verdicts[rows]
    failed = np.intersect1d(rows, list(table.errors)).astype(int).tolist() if table.errors else []
    errors = [(row, table.errors[row]) for row in failed]
    return Entry("verdicts", {"seconds": table.seconds, "errors": errors}, stored.tobytes())


def read_verdicts(entry: Entry, table: MutantTable) -> None:
    stored = np.frombuffer(entry.data, _ROW_VERDICT)
    table.verdicts[stored["row"]] = stored["verdict"]
    table.errors.update(entry.fields["errors"])
    table.seconds = entry.fields["seconds"]


def explanations_entry(table: MutantTable, rows: Indices) -> Entry:
    used, places = np.unique(table.findings.numbers[rows], return_inverse=True)
    explanations = (table.findings.explanations[number] for number in used.tolist())
    listed = [vars(why) | {"test": why.test and record_of(why.test)} for why in explanations]
    data = np.array([rows, places], "<i8").tobytes()
    return Entry("explanations", {"explanations": listed}, data)


def read_explanations(entry: Entry, table: MutantTable) -> None:
    rows, places = np.frombuffer(entry.data, "<i8").reshape(2, -1)
    numbers = []
    for fields in entry.fields["explanations"]:
        test = fields["test"] and read_test(fields["test"])
        numbers.append(table.findings.number_of(Explanation(**fields | {"test": test})))
    table.findings.numbers[rows] = np.array(numbers, np.int32)[places]


def shared_entry(table: MutantTable) -> Entry:
    shared = table.findings.shared
    tests = [(record_of(test), len(rows)) for test, rows in shared]
    data = b"".join(rows.astype("<i8").tobytes() for _, rows in shared)
    return Entry("shared", {"tests": tests}, data)


def read_shared(entry: Entry, table: MutantTable) -> None:
    rows, shared = np.arange(len(table))[np.frombuffer(entry.data, "<i8")], []
    for record, count in entry.fields["tests"]:
        shared.append((read_test(record), rows[:count]))
        rows = rows[count:]
    table.findings.shared = shared


def notes_entry(table: MutantTable) -> Entry:
    undrawn = [(vars(mutation), note) for mutation, note in table.undrawn_notes.items()]
    return Entry("notes", {"notes": list(table.findings.all_notes.items()), "undrawn": undrawn})


def read_notes(entry: Entry, table: MutantTable) -> None:
    table.findings.keep_notes(dict(entry.fields["notes"]))
    table.undrawn_notes = {
        Mutation(**fields | {name: tuple(fields[name]) for name in _MUTATION_LISTS}): note
        for fields, note in entry.fields.get("undrawn", ())
    }
