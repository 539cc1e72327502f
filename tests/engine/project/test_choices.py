"""Which files, lines, settings and patches a project's campaign is given."""

import subprocess

import pytest

from qcrmut_engine.errors import InputError
from qcrmut_engine.project.config import configured
from qcrmut_engine.project.operators import patches_of
from qcrmut_engine.project.patch import PROJECT_OPERATORS, SourceFile
from qcrmut_engine.project.sampling import draw_patches, weights
from qcrmut_engine.project.settings import ProjectSettings
from qcrmut_engine.project.sources import changed_lines, find_sources


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def test_default_sources(tmp_path):
    left_out = ["tests/a.py", "test_a.py", "env/pyvenv.cfg", "env/a.py", "build/a.py", "setup.py"]
    write(tmp_path, dict.fromkeys(left_out, b"") | {"a.py": b"\xef\xbb\xbfx\r\n", "b.py": b"("})
    files, notices = find_sources(tmp_path, [])
    assert files == [SourceFile("a.py", "x\n")]
    assert len(notices) == 1
    for name in ("..", "missing.py"):
        with pytest.raises(InputError):
            find_sources(tmp_path, [name])


def test_changed_lines_in_a_subfolder(tmp_path):
    odd = "é [1] b.py"
    write(tmp_path, {f"sub/{odd}": b"a\nb\nc\n"})
    for command in ("init", "add .", "-c user.name=a -c user.email=a@b commit -m first"):
        subprocess.run(["git", *command.split()], cwd=tmp_path, check=True, capture_output=True)
    write(tmp_path, {f"sub/{odd}": b"a\nB\nc\n", "sub/new.py": b"a\nb\n", "outside.py": b"a\n"})
    assert changed_lines(tmp_path / "sub", "HEAD") == {odd: {2}, "new.py": {1, 2}}
    for revision in ("--stat", "unknown"):
        with pytest.raises(InputError, match="no revision"):
            changed_lines(tmp_path, revision)


def test_flags_win_over_the_file(tmp_path):
    text = b'[tool.qcrmut]\nmutants = 5\ntime = "2m"\ndismiss = { a.f-delete-1 = "why" }'
    write(tmp_path, {"pyproject.toml": text})
    expected = ProjectSettings(exhaustive=True, time=120), None, {"a.f-delete-1": "why"}
    assert configured(tmp_path, {"exhaustive": True}) == expected


@pytest.mark.parametrize("line", ["mutant = 1", "jobs = true", 'time = "soon"', "mutants = -1"])
def test_a_bad_key_is_named(tmp_path, line):
    write(tmp_path, {"pyproject.toml": f"[tool.qcrmut]\n{line}".encode()})
    with pytest.raises(InputError, match=f"'{line.split()[0]}'"):
        configured(tmp_path, {})


@pytest.mark.parametrize("budget", [3, 40, 100, None])
def test_a_budget_reaches_every_line_it_can(budget):
    patches = patches_of(SourceFile("a.py", "qc.cx(0, 1)\n" * 40), {}, PROJECT_OPERATORS)
    drawn = draw_patches(patches, ProjectSettings(mutants=budget))
    assert len(set(drawn)) == (budget or 256)
    assert len({patch.line for patch in drawn}) == min(len(drawn), 40)
    assert sum(weights(patches, drawn)) == pytest.approx(len(patches))
