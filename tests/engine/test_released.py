"""What a release offered to programs is still there. Additions must not get in its way."""

import json
from pathlib import Path

import pytest

from tests.engine import released

RELEASED = json.loads((Path(__file__).parents[1] / "fixtures" / "released.json").read_text())


def breaks(old, new):
    """The ways in which a call written for the old parameters could now go wrong."""
    by_position = [[p[0] for p in side if p[1] != "KEYWORD_ONLY"] for side in (old, new)]
    old_names = {name for name, _, _ in old}
    found = [f"{p[0]} is gone or changed" for p in old if p not in new]
    found += [f"{p[0]} is required" for p in new if p[0] not in old_names and p[2] is None]
    return found + ["the order changed"] * (by_position[1][: len(by_position[0])] != by_position[0])


def test_the_names_and_their_parameters():
    now = released.public_names()
    assert set(RELEASED["names"]) <= set(now)
    broken = {name: breaks(old, now[name]) for name, old in RELEASED["names"].items() if old}
    assert {name: ways for name, ways in broken.items() if ways} == {}


@pytest.mark.parametrize(
    "new",
    [
        [],
        [["a", "POSITIONAL_OR_KEYWORD", "2"]],
        [["a", "KEYWORD_ONLY", "1"]],
        [["b", "POSITIONAL_OR_KEYWORD", "1"], ["a", "POSITIONAL_OR_KEYWORD", "1"]],
        [["a", "POSITIONAL_OR_KEYWORD", "1"], ["b", "KEYWORD_ONLY", None]],
    ],
)
def test_a_break_is_noticed(new):
    assert breaks([["a", "POSITIONAL_OR_KEYWORD", "1"]], new)


def test_the_flags():
    now = released.flags()
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(now[command]), command


def test_the_json_keys_and_csv_columns(tmp_path):
    keys, columns = released.outputs(tmp_path)
    for command, old in RELEASED["keys"].items():
        assert set(old) <= set(keys[command]), command
    for file, old in RELEASED["columns"].items():
        assert columns[file][: len(old)] == old, file
