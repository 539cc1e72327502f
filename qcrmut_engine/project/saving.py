"""A project's campaign in a campaign file. Each entry's data is JSON."""

import contextlib
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.listener import ProjectListener
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.results import ProjectExplanation, ProjectTest, Verdict
from qcrmut_engine.project.settings import ProjectSettings
from qcrmut_engine.project.suite import Suite
from qcrmut_engine.project.table import ProjectTable
from qcrmut_engine.storage.file import CampaignFile, Entry, damaged
from qcrmut_engine.storage.listener import FileListener
from qcrmut_engine.suite.file import read_test, record_of


def save_project(campaign: ProjectCampaign, path: PathLike) -> None:
    """Write the campaign with its sources. From then on its results are committed as they come."""
    campaign._listener = _ProjectFile(CampaignFile.create(Path(path), _entries_of(campaign)))


def open_project(path: PathLike) -> ProjectCampaign:
    """A saved project's campaign, to read or resume. This runs no code and reads no other file."""
    file, log = CampaignFile.read(Path(path))
    if not log or log[0].kind != "project":
        raise InputError(f"{Path(path).name} is a circuit's campaign. Open it with open_campaign.")
    try:
        campaign = _replay(log)
    except (KeyError, IndexError, TypeError, ValueError) as error:
        raise damaged(Path(path)) from error
    campaign._listener = _ProjectFile(file)
    return campaign


def is_project_file(path: PathLike) -> bool:
    """For a campaign file; any other is refused."""
    _, log = CampaignFile.read(Path(path), first_only=True)
    return bool(log) and log[0].kind == "project"


def detach_project(campaign: ProjectCampaign) -> None:
    """Write no more to the campaign's file."""
    campaign._listener = ProjectListener()


class _ProjectFile(ProjectListener):
    def __init__(self, file: CampaignFile) -> None:
        self._file = FileListener(file, None)

    @property
    def path(self) -> Path | None:
        return self._file.path

    def while_running(self) -> contextlib.AbstractContextManager[object]:
        return self._file.while_running()

    def mutants_drawn(self, suite: Suite, table: ProjectTable, notices: Sequence[str]) -> None:
        self._file.commit(_mutants_entry(suite, table, notices))

    def verdict_found(self, table: ProjectTable, row: int) -> None:
        self._file.commit(_verdicts_entry(table, [row]))

    def survivor_explained(self, table: ProjectTable, row: int) -> None:
        self._file.commit(_explanations_entry(table, [row]))

    def notes_changed(self, table: ProjectTable) -> None:
        self._file.commit(_entry("notes", table.notes), only_one=True)


def _entry(kind: str, value: object) -> Entry:
    return Entry(kind, {}, json.dumps(value).encode())


def _entries_of(campaign: ProjectCampaign) -> Iterator[Entry]:
    table, changed = campaign._table, campaign._changed
    head = {
        "folder": str(campaign.folder),
        "settings": asdict(replace(campaign.settings, jobs=None, time=None)),
        "sources": {path: source.text for path, source in campaign.sources.items()},
        "tests": campaign._test_digests,
        "notices": campaign.notices,
        "changed": None if changed is None else {path: sorted(changed[path]) for path in changed},
    }
    yield _entry("project", head)
    if campaign._suite:
        yield _mutants_entry(campaign._suite, table, campaign.notices)
        yield _verdicts_entry(table, list(table.verdicts))
        yield _explanations_entry(table, list(table.explanations))
    yield _entry("notes", table.notes)


def _mutants_entry(suite: Suite, table: ProjectTable, notices: Sequence[str]) -> Entry:
    number_of = {test.name: number for number, test in enumerate(suite.tests)}
    drawn = {
        "suite": asdict(suite),
        "patches": [asdict(patch) for patch in table.patches],
        "reached_by": [[number_of[name] for name in names] for names in table.reached_by],
        "weights": table.weights,
        "order": table.order,
        "space": table.space,
        "notices": notices,
    }
    return _entry("mutants", drawn)


def _verdicts_entry(table: ProjectTable, rows: Iterable[int]) -> Entry:
    verdicts = [(row, asdict(table.verdicts[row])) for row in rows]
    return _entry("verdicts", {"seconds": table.seconds, "rows": verdicts})


def _explanations_entry(table: ProjectTable, rows: Iterable[int]) -> Entry:
    found = ((row, table.explanations[row]) for row in rows)
    return _entry(
        "explanations",
        [(row, vars(why) | {"test": why.test and record_of(why.test)}) for row, why in found],
    )


def _replay(log: list[Entry]) -> ProjectCampaign:
    head, campaign = json.loads(log[0].data), ProjectCampaign.__new__(ProjectCampaign)
    sources = (SourceFile(*pair) for pair in head["sources"].items())
    changed = head["changed"] and {path: set(lines) for path, lines in head["changed"].items()}
    settings = ProjectSettings(**head["settings"])
    campaign._set_up(Path(head["folder"]), settings, sources, head["notices"], changed)
    campaign._test_digests = head.get("tests")
    table = campaign._table
    for entry in log[1:]:
        value = json.loads(entry.data)
        if entry.kind == "mutants":
            campaign._suite, campaign.notices = _read_mutants(value, table), tuple(value["notices"])
        elif entry.kind == "verdicts":
            table.verdicts |= {row: Verdict(**fields) for row, fields in value["rows"]}
            table.seconds = value["seconds"]
        elif entry.kind == "explanations":
            for row, fields in value:
                test = fields["test"] and read_test(fields["test"])
                table.explanations[row] = ProjectExplanation(
                    **_with_tuples(fields | {"test": test})
                )
        elif entry.kind == "notes":
            table.notes = value
    return campaign


def _read_mutants(value: dict[str, Any], table: ProjectTable) -> Suite:
    tests = tuple(ProjectTest(**fields) for fields in value["suite"]["tests"])
    table.patches = [Patch(**_with_tuples(fields)) for fields in value["patches"]]
    table.reached_by = [
        tuple(tests[number].name for number in each) for each in value["reached_by"]
    ]
    table.weights, table.order, table.space = value["weights"], value["order"], value["space"]
    return Suite(**_with_tuples(value["suite"] | {"tests": tests}))


def _with_tuples(fields: dict[str, Any]) -> dict[str, Any]:
    return {
        key: tuple(value) if isinstance(value, list) else value for key, value in fields.items()
    }
