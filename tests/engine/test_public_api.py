"""The promise to programs: what the manual lists is there, and its examples run."""

import re
from pathlib import Path

import pytest

import qcrmut_engine
from qcrmut_engine.loading.examples import example_project

MANUAL = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
OWNERS = "Circuit|Campaign|Mutation|ProjectCampaign"


def test_the_manual_lists_just_what_is_exported():
    table = "\n".join(line for line in MANUAL.splitlines() if line.startswith("|"))
    without_members = re.sub(rf"`({OWNERS})` \([^)]*\)", r"`\1`", table)
    assert set(re.findall(r"`(\w+)`", without_members)) == set(qcrmut_engine.__all__)


@pytest.mark.parametrize(
    "code", re.findall(r"```python\n(.*?)```", MANUAL, re.DOTALL), ids=["run", "stream", "project"]
)
def test_the_manuals_examples_and_members(code, capsys):
    names = {}
    exec(code.replace('"my_project"', repr(str(example_project()))), names)
    assert capsys.readouterr().out
    campaign = names["campaign"]
    owners = {type(campaign).__name__: campaign}
    if "Campaign" in owners:
        owners |= {"Circuit": campaign.circuit, "Mutation": campaign.mutant(0).mutation}
    members = dict(re.findall(rf"`({OWNERS})` \(([^)]*)\)", MANUAL))
    for name, owner in owners.items():
        assert [m for m in re.findall(r"`(\w+)`", members[name]) if not hasattr(owner, m)] == []


def test_every_exported_name_is_found_and_no_other():
    assert [getattr(qcrmut_engine, name).__name__ for name in qcrmut_engine.__all__] == list(
        qcrmut_engine.__all__
    )
    assert set(qcrmut_engine.__all__) <= set(dir(qcrmut_engine))
    assert not hasattr(qcrmut_engine, "Campain")
