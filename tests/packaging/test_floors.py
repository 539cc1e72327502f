"""The oldest environment tests the very floors that pyproject.toml promises."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

ROOT = Path(__file__).resolve().parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST = (ROOT / "packaging/constraints-oldest.txt").read_text(encoding="utf-8")


def versions(lines, operator):
    return {
        canonicalize_name(requirement.name): Version(clause.version)
        for requirement in (Requirement(line) for line in lines if not line.startswith("#"))
        for clause in requirement.specifier
        if clause.operator == operator
    }


@pytest.mark.parametrize(
    "line", [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["cluster"]]
)
def test_a_dependency_is_pinned_at_its_floor(line):
    name = canonicalize_name(Requirement(line).name)
    assert versions([line], ">=") == {name: versions(OLDEST.splitlines(), "==").get(name)}


def test_qt_and_dask_are_kept_out_of_the_engines_environment():
    engine, _ = OLDEST.split("\n# Qt and Dask")
    assert not {"pyside6-essentials", "dask", "distributed"} & set(
        versions(engine.splitlines(), "==")
    )
