"""Saving a campaign, and opening it again."""

import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcrmut_engine.campaign.campaign import (
    Campaign,
    campaign_of_sample,
    listener_of,
    set_listener,
    table_of,
)
from qcrmut_engine.campaign.results import Baseline
from qcrmut_engine.campaign.settings import scope_of, with_suite
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike
from qcrmut_engine.mutation.space import Space
from qcrmut_engine.storage import entries
from qcrmut_engine.storage.file import CampaignFile, Entry, damaged
from qcrmut_engine.storage.listener import Draft, FileListener
from qcrmut_engine.storage.migrations import settings_as_run
from qcrmut_engine.suite.file import read_test, record_of

_ROWS_PER_ENTRY = 1 << 18


def save_campaign(campaign: Campaign, path: PathLike, *, draft: Draft | None = None) -> None:
    """Write the campaign. From then on its verdicts and notes are committed as they come.

    `draft` is a circuit and settings to keep beside it, such as edits that have not been run.
    """
    file = CampaignFile.create(Path(path), _entries_of(campaign, draft))
    set_listener(campaign, FileListener(file, draft))


def draft_of(campaign: Campaign) -> Draft | None:
    """The draft that the campaign was last saved or opened with."""
    listener = listener_of(campaign)
    return listener.draft if isinstance(listener, FileListener) else None


def save_draft(campaign: Campaign, draft: Draft | None) -> None:
    """Change only the draft in the campaign's file."""
    if isinstance(listener := listener_of(campaign), FileListener):
        listener.draft = draft
        listener.commit(_draft_entry(campaign, draft), only_one=True)


def detach(campaign: Campaign) -> None:
    """Write no more to the campaign's file."""
    if isinstance(listener := listener_of(campaign), FileListener):
        listener.file = None


def open_campaign(path: PathLike) -> Campaign:
    """A saved campaign, ready to be read or resumed. This runs no code and reads no other file."""
    file, log = CampaignFile.read(Path(path))
    if log and log[0].kind == "project":
        raise InputError(f"{Path(path).name} is a project's campaign. Open it with open_project.")
    try:
        campaign = _replay(log)
        draft = _read_draft(log, campaign.circuit)
    except (KeyError, IndexError, TypeError, ValueError, StopIteration) as error:
        raise damaged(Path(path)) from error
    set_listener(campaign, FileListener(file, draft))
    return campaign


def _entries_of(campaign: Campaign, draft: Draft | None) -> Iterator[Entry]:
    table = table_of(campaign)
    yield entries.setup_entry(
        "campaign",
        campaign.circuit,
        campaign.settings,
        tests=[record_of(test) for test in campaign.tests],
        executor=campaign.plan.executor,
        versions=campaign.versions,
        fair=table.fair,
        mutations=_fingerprint(table.records),
        rows=len(table),
    )
    for start in range(0, len(table), _ROWS_PER_ENTRY):
        rows = np.arange(start, min(start + _ROWS_PER_ENTRY, len(table)))
        yield entries.sample_entry(table, rows)
        yield entries.verdicts_entry(table, rows)
        explained = rows[table.findings.numbers[rows] > 0]
        if len(explained):
            yield entries.explanations_entry(table, explained)
    if table.findings.shared:
        yield entries.shared_entry(table)
    yield entries.baselines_entry(campaign.baselines)
    yield entries.notes_entry(table)
    yield _draft_entry(campaign, draft)


def _draft_entry(campaign: Campaign, draft: Draft | None) -> Entry:
    if draft is None:
        return Entry("draft", {})
    return entries.setup_entry("draft", *draft, same_circuit=draft[0] is campaign.circuit)


def _replay(log: list[Entry]) -> Campaign:
    head = next(entry for entry in log if entry.kind == "campaign")
    circuit, settings = entries.read_setup(head)
    settings = settings_as_run(circuit, settings, head.fields["settings"])
    # The stored tests and mutants count, even if this version would draw others from the seed.
    tests = tuple(map(read_test, head.fields["tests"]))
    if tests != settings.tests(circuit):
        settings = with_suite(settings, tests)
    sample = entries.read_sample(log)
    campaign = campaign_of_sample(Space(circuit, scope_of(settings)), settings, sample)
    campaign.plan = replace(campaign.plan, executor=head.fields["executor"])
    campaign.versions = head.fields["versions"]
    table = table_of(campaign)
    table.fair = head.fields["fair"]
    if _fingerprint(table.records[: head.fields.get("rows")]) != head.fields["mutations"]:
        raise ValueError("The stored numbers no longer stand for the same mutations.")
    for entry in log:
        if entry.kind == "verdicts":
            entries.read_verdicts(entry, table)
        elif entry.kind == "explanations":
            entries.read_explanations(entry, table)
        elif entry.kind == "shared":
            entries.read_shared(entry, table)
        elif entry.kind == "baselines":
            campaign.baselines = tuple(Baseline(**fields) for fields in entry.fields["tests"])
        elif entry.kind == "notes":
            entries.read_notes(entry, table)
    return campaign


def _read_draft(log: list[Entry], campaigns_circuit: Circuit) -> Draft | None:
    entry = next((entry for entry in reversed(log) if entry.kind == "draft"), None)
    if entry is None or not entry.fields:
        return None
    circuit, settings = entries.read_setup(entry)
    return campaigns_circuit if entry.fields.get("same_circuit") else circuit, settings


def _fingerprint(records: np.ndarray) -> int:
    """Qubits take one byte each where they fit, as they do in all files of version 1."""
    qubit = "i1" if records["qubits"].max(initial=0) <= np.iinfo(np.int8).max else "<i2"
    layout = [
        ("operator", "u1"),
        ("gate", "u1"),
        ("qubits", qubit, 3),
        ("position", "<i4"),
        ("angles", "<i4"),
    ]
    return zlib.crc32(records.astype(layout).tobytes())
