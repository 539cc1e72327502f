"""The promise to programs: what the manual lists is there, and its examples run."""

import re
from pathlib import Path

import pytest

import qcrmut_engine

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")


def test_the_manual_lists_just_what_is_exported():
    table = "\n".join(line for line in MANUAL.splitlines() if line.startswith("|"))
    without_members = re.sub(r"`(Circuit|Campaign|Mutation)` \([^)]*\)", r"`\1`", table)
    assert set(re.findall(r"`(\w+)`", without_members)) == set(qcrmut_engine.__all__)


@pytest.mark.parametrize(
    "code", re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), ids=["run", "stream"]
)
def test_the_manuals_examples_and_members(code, capsys):
    names = {}
    exec(code, names)
    assert capsys.readouterr().out
    campaign = names["campaign"]
    owners = {
        "Campaign": campaign,
        "Circuit": campaign.circuit,
        "Mutation": campaign.mutant(0).mutation,
    }
    for owner, members in re.findall(r"`(Circuit|Campaign|Mutation)` \(([^)]*)\)", MANUAL):
        assert [m for m in re.findall(r"`(\w+)`", members) if not hasattr(owners[owner], m)] == []
