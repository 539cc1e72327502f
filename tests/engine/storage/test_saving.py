import contextlib
import random
import shutil
import signal
import sqlite3
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil
import pytest

from qcrmut_engine import (
    Campaign,
    InputError,
    Settings,
    Test,
    load,
    load_suite,
    open_campaign,
    save_campaign,
    write_csv,
)
from qcrmut_engine.campaign.campaign import dismiss_by_id
from qcrmut_engine.frontend.editing import save_draft
from qcrmut_engine.storage.saving import draft_of
from tests.circuits import ghz, qasm

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "v1"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")


def table(campaign, folder):
    write_csv(campaign, folder / "table.csv")
    return (folder / "table.csv").read_text(encoding="utf-8-sig")


@pytest.fixture
def saved(tmp_path):
    save_campaign(Campaign(ghz(), Settings(mutants=3000)), path := tmp_path / "ghz é?.qcrmut")
    return path


def test_everything_comes_back(workers, tmp_path):
    chosen = Settings(
        seed=0.5,
        suite=[Test("000"), Test("r+1", "XYZ", (2, 0))],
        mutants=80,
        scheduler=None,
        jobs=1,
    )
    campaign = Campaign(ghz().lock(1), chosen)
    save_campaign(campaign, path := tmp_path / "a.qcrmut")
    campaign.run(workers).dismiss(3, "=fine")
    save_draft(campaign, (ghz(4), Settings(seed=7)))
    again = open_campaign(path)
    assert list(again.mutants()) == list(campaign.mutants())
    assert (again.summary(), again.versions) == (campaign.summary(), campaign.versions)
    assert (again.circuit.locks, again.tests) == (campaign.circuit.locks, campaign.tests)
    assert (draft_of(again)[0].num_qubits, draft_of(again)[1].seed) == (4, 7)
    save_draft(campaign, (campaign.circuit, Settings(seed=7)))
    assert draft_of(again := open_campaign(path))[0] is again.circuit
    assert [file.name for file in tmp_path.iterdir()] == ["a.qcrmut"]


def test_version_1_files_open_and_resume(workers, tmp_path):
    campaign = open_campaign(shutil.copy(VERSION_1 / "campaign.qcrmut", tmp_path))
    assert 0 < campaign.summary().pending < len(campaign)
    assert campaign.tests == load_suite(VERSION_1 / "suite.json")
    assert list(campaign.circuit.fillings) == ["flip", "idle"]
    assert table(campaign.run(workers), tmp_path) == (VERSION_1 / "finished.csv").read_text(
        encoding="utf-8-sig"
    )


def command(*arguments, **options):
    words = [sys.executable, "-m", "qcrmut_engine.cli", *map(str, arguments)]
    return psutil.Popen(
        words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, **options
    )


def has_ended(process):
    """An orphan may stay a zombie for long, so this does not wait for it to be reaped."""
    deadline = time.monotonic() + 20
    with contextlib.suppress(psutil.NoSuchProcess):
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.01)
    return True


@posix
@pytest.mark.slow
def test_a_run_cut_off_in_every_way_resumes_to_the_same_csv(workers, tmp_path):
    import resource

    (source := tmp_path / "c.qasm").write_text(
        qasm(5, "h q[0]; ry(0.3) q[1]; cx q[0],q[2]; h q[3];")
    )
    path, moments = tmp_path / "c.qcrmut", random.Random(1)
    unbroken = Campaign(load(source), Settings(mutants=6000, executor="fast")).run(workers)
    save_campaign(Campaign(load(source), Settings(mutants=6000, executor="aer")), path)
    source.unlink()
    pending, children = [6000], []
    for harm in (signal.SIGKILL, signal.SIGINT, "full disk", signal.SIGKILL):
        size = path.stat().st_size
        full = harm == "full disk"

        def prepare(limit=size if full else None):
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it ignored
            if limit:
                resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

        process = command("resume", path, "--jobs", 1, preexec_fn=prepare)
        if not full:
            while path.stat().st_size == size and process.poll() is None:
                time.sleep(0.005)
            time.sleep(moments.uniform(0, 0.15))
            children += process.children()
            process.send_signal(harm)
        errors = process.communicate()[1]
        assert process.returncode == {signal.SIGKILL: -9, signal.SIGINT: 130}.get(harm, 2), errors
        assert "Traceback" not in errors
        assert ("Cannot write" in errors) == full
        pending.append(open_campaign(path).summary().pending)
    assert pending == sorted(pending, reverse=True) and 0 < pending[-1] < 6000
    # Aer is slow enough that no run ends before it is cut off. The rest need not wait for it.
    resumed = open_campaign(path)
    resumed.plan = replace(resumed.plan, executor="fast")
    assert table(resumed.run(workers), tmp_path) == table(unbroken, tmp_path)
    assert all(map(has_ended, children))


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-4096]), "is damaged"),
        (
            lambda path: path.write_bytes(path.read_bytes().replace(b'"seed": 1', b'"seed": 2')),
            "is damaged",
        ),
        (lambda path: sql(path, "DROP TABLE entries"), "is damaged"),
        (lambda path: path.write_text("my thesis"), "not a QCRMut campaign"),
        (lambda path: sql(path, "PRAGMA application_id = 5"), "not a QCRMut campaign"),
        (lambda path: sql(path, "PRAGMA user_version = 99"), "newer QCRMut"),
    ],
)
def test_a_bad_file_is_named_and_left_untouched(saved, spoil, message):
    spoil(saved)
    before = saved.read_bytes()
    for attempt in (open_campaign, lambda path: save_campaign(Campaign(ghz()), path)):
        with pytest.raises(InputError, match=message):
            attempt(saved)
    assert saved.read_bytes() == before


def test_a_file_is_busy_only_while_its_campaign_runs(workers, saved):
    with contextlib.closing(open_campaign(saved).stream(workers)) as batches:
        done = len(next(batches))
        with pytest.raises(InputError, match="is busy"):
            open_campaign(saved)
    assert open_campaign(saved).summary().pending == 3000 - done


def test_verdicts_never_go_into_another_campaigns_file(workers, saved):
    first = open_campaign(saved)
    save_campaign(Campaign(ghz(2)), saved)
    with pytest.raises(InputError, match="another campaign"):
        first.run(workers)
    assert (first.path, open_campaign(saved).summary().pending) == (None, 256)


def test_a_mutant_of_a_later_look_is_dismissed_before_it_is_drawn(workers, tmp_path):
    chosen = Settings(precision=15, jobs=1)
    whole = Campaign(ghz(2), chosen).run(workers)
    late, campaign = whole.mutant(len(whole) - 1), Campaign(ghz(2), chosen)
    assert late.row >= len(campaign)
    dismiss_by_id(campaign, late.id, "harmless")
    assert campaign.summary().dismissed == 0
    save_campaign(campaign, tmp_path / "a.qcrmut")
    resumed = open_campaign(tmp_path / "a.qcrmut").run(workers)
    assert (resumed.mutant(late.row).note, resumed.summary().dismissed) == ("harmless", 1)
    with pytest.raises(InputError, match="no mutant"):
        dismiss_by_id(campaign, "D9-h-q0", "a typo")
