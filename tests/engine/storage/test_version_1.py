"""Campaigns as the release of format 1 saved them, beside the CSV files that it wrote of them."""

import csv
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from qcrmut_engine import open_campaign, write_csv

FIXTURES = Path(__file__).parents[2] / "fixtures" / "v1"
UNFINISHED = ["dynamic", "noisy", "reset", "precision", "pytest"]


@pytest.fixture
def opened(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: open_campaign(shutil.copy(FIXTURES / f"{name}.qcrmut", tmp_path))


def csv_of(campaign):
    write_csv(campaign, "mutants.csv")
    return Path("mutants.csv").read_bytes()


@pytest.mark.parametrize("name", ["dynamic", "noisy", *(f"{n}-unfinished" for n in UNFINISHED)])
def test_it_opens_whole(opened, name):
    assert csv_of(opened(name)) == (FIXTURES / f"{name}.csv").read_bytes()


@pytest.mark.parametrize("name", UNFINISHED)
def test_it_resumes(opened, workers, name):
    shutil.copy(FIXTURES / "ghz_checks.py", ".")
    campaign = opened(f"{name}-unfinished")
    campaign.settings = replace(
        campaign.settings,
        test_file=campaign.settings.test_file and Path("ghz_checks.py").absolute(),
    )
    done = [mutant for mutant in campaign.mutants() if mutant.status != "pending"]
    list(campaign.stream(workers))  # the verdicts, without the time to explain survivors
    for before in done:
        after = campaign.mutant(before.row)
        assert (after.status, after.p_value) == (before.status, before.p_value)
    with (FIXTURES / f"{name}-resumed.csv").open(encoding="utf-8-sig", newline="") as file:
        released = [(line["id"], line["status"]) for line in csv.DictReader(file)]
    resumed = [(mutant.id, mutant.status) for mutant in campaign.mutants()]
    assert [name for name, _ in resumed] == [name for name, _ in released]
    # The release ran these on real shots, and a narrow verdict turns on the draw.
    by_chance = 2 if name in ("dynamic", "noisy", "reset") else 0
    assert len(set(resumed) - set(released)) <= by_chance
    assert open_campaign(campaign.path).summary().pending == 0


def test_it_keeps_its_space_and_the_noise_of_its_faults(opened):
    dynamic, noisy = opened("dynamic"), opened("noisy")
    assert (dynamic.settings.blocks, dynamic.settings.noisy_faults) == (False, False)
    assert (noisy.settings.blocks, noisy.settings.noisy_faults) == (True, True)
    assert (dynamic.plan.mutable, len(dynamic.circuit.mutable)) == (3, 6)
