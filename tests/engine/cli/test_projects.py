"""`qcrmut project`, its reports, and the commands for its saved campaign."""

import contextlib
import csv
import html
import json
import re
import shlex
import shutil
import subprocess

import pytest

from qcrmut_engine import ProjectCampaign, ProjectSettings, open_project
from qcrmut_engine.cli import main, projects, terminal
from qcrmut_engine.frontend.charts import score_chart
from qcrmut_engine.frontend.projects import (
    LineMark,
    example_project,
    marked_sources,
    project_command_line,
    source_diff,
)

FILE = "a,b%/bell.py"
SOURCE = """from qiskit import QuantumCircuit


def bell():
    qc = QuantumCircuit(2, name="<script>")
    qc.h(0)
    θ = "😀<b>"; qc.cx(0, 1)
    return qc


def unused():
    qc = QuantumCircuit(1)
    qc.x(0)"""
TESTS = """from bell import bell


def test_it_starts_with_h():
    assert bell().data[0].name == "h"
"""
SETTINGS = """[tool.pytest.ini_options]
pythonpath = ["a,b%"]

[tool.qcrmut]
operators = ["delete"]
jobs = 1
"""
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="needs git")


def write_project(folder):
    (folder / FILE).parent.mkdir(parents=True)
    for name, text in ((FILE, SOURCE), ("test_bell.py", TESTS), ("pyproject.toml", SETTINGS)):
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def git(folder, *arguments, text=None):
    who = ("-c", "user.name=a", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=false")
    subprocess.run(["git", *who, *arguments], cwd=folder, input=text, encoding="utf-8", check=True)


@pytest.fixture
def folder(tmp_path):
    return write_project(tmp_path / "project")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    """One mutant killed, one surviving and one not covered, below a repository's root."""
    root = tmp_path_factory.mktemp("repository")
    (root / ".git").mkdir()
    with pytest.raises(SystemExit, match="0"):
        main(["project", str(write_project(root / "lib")), "--save", str(root / "a.qcrmut")])
    return root / "a.qcrmut"


@pytest.fixture
def saved(finished, tmp_path):
    return shutil.copy(finished, tmp_path)


@pytest.fixture
def survivor(saved):
    return next(open_project(saved).survivors())


@pytest.fixture
def started(monkeypatch):
    """The campaigns and outputs that the command would run."""
    calls = []
    monkeypatch.setattr(projects, "run_and_report_project", lambda *call: calls.append(call))
    return calls


def test_the_example_has_every_operator_and_leaves_no_trace(qcrmut):
    before = set(example_project().rglob("*"))
    result = qcrmut("project", "example:project", "--mutants", 20, "--json", "--no-explain").json()
    assert all(result["space"].values()) and 100 <= result["space"]["total"] <= 200
    assert result["killed"] and result["survived"] and result["not_covered"]
    assert (result["errors"], result["pending"], result["left_out"]) == (0, 0, [])
    assert set(example_project().rglob("*")) == before


def test_the_terminal_shows_files_survivors_and_the_score(qcrmut, saved, survivor):
    out = " ".join(qcrmut("report", saved).out.split())
    assert f"{FILE} 1 1 1 33.3%" in out and f"{FILE}:7 [{survivor.id}] - θ" in out
    assert survivor.explanation.sentence in out and f"{FILE}:13 in unused" in out
    assert "Score 33.3%." in out and "killed 1 of 3 mutants, and never reach 1." in out


def test_the_csv_files_charts_and_marks(qcrmut, saved, tmp_path):
    qcrmut("report", saved, "--csv", tmp_path / "m.csv", "--summary-csv", tmp_path / "o.csv")
    mutants, operators = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        for name in ("m.csv", "o.csv")
    )
    assert [(m["file"], m["line"], m["original"], m["status"]) for m in mutants] == [
        (FILE, "6", "qc.h(0)", "killed"),
        (FILE, "7", "qc.cx(0, 1)", "survived"),
        (FILE, "13", "qc.x(0)", "not-covered"),
    ]
    assert mutants[0]["killed_by"] == "test_bell.py::test_it_starts_with_h"
    assert (operators[-1]["mutants"], operators[-1]["not_covered"]) == ("3", "1")
    campaign = open_project(saved)
    assert score_chart(campaign, "file").notes == ["1/3"] and score_chart(campaign).end == 2
    (source,) = marked_sources(campaign)
    assert source.marks == {6: LineMark(1), 7: LineMark(0, 1), 13: LineMark(0, 0, 1)}


def test_the_page_is_escaped_and_needs_nothing_else(qcrmut, saved, survivor, tmp_path):
    qcrmut("dismiss", saved, survivor.id, "<i>known")
    qcrmut("report", saved, "--html", tmp_path / "r.html")
    text = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert not any(tag in text for tag in ("<script", "😀<b>", "<i>"))
    line = html.unescape(re.search(r'<details id="file0-7">.*?</details>', text, re.DOTALL)[0])
    assert survivor.explanation.sentence in line and survivor.reached_by[0] in line
    assert "1 survived" in line and '<ins>+ θ = "😀<b>"; pass</ins>' in line
    links = re.findall(r'(?:href|src|srcset)="([^"]*)"', text)
    assert all(link.startswith("data:") or f'id="{link[1:]}"' in text for link in links)


def test_strykers_report(qcrmut, saved, survivor, tmp_path):
    def report():
        qcrmut("report", saved, "--stryker", tmp_path / "s.json")
        return json.loads((tmp_path / "s.json").read_text())

    whole = report()
    killed, survived, _ = mutants = whole["files"][FILE]["mutants"]
    assert [mutant["status"] for mutant in mutants] == ["Killed", "Survived", "NoCoverage"]
    (test,) = whole["testFiles"]["test_bell.py"]["tests"]
    assert killed["killedBy"] == survived["coveredBy"] == [test["id"]]
    start, end = (survived["location"][side] for side in ("start", "end"))
    units = whole["files"][FILE]["source"].split("\n")[start["line"] - 1].encode("utf-16-le")
    marked = units[2 * start["column"] - 2 : 2 * end["column"] - 2]
    assert marked.decode("utf-16-le") == "qc.cx(0, 1)"
    qcrmut("dismiss", saved, survivor.id, "known")
    dismissed = report()["files"][FILE]["mutants"][1]
    assert (dismissed["status"], dismissed["statusReason"]) == ("Ignored", "known")


def test_annotations_are_escaped_and_leave_the_json_alone(qcrmut, saved, survivor):
    result = qcrmut("report", saved, "--annotations", "--json")
    assert result.json()["not_covered"] == 1
    first, second = result.err.splitlines()
    assert first.startswith("::warning file=lib/a%2Cb%25/bell.py,line=7,title=QCRMut%3A 1 mutant")
    assert "50%25 of the shots" in first and "line=13" in second
    qcrmut("dismiss", saved, survivor.id, "known")
    assert re.findall("^::.*", qcrmut("report", saved, "--annotations").out, re.M) == [second]


def test_show_dismiss_and_fail_under(qcrmut, saved, survivor):
    assert '+    θ = "😀<b>"; pass' in qcrmut("show", saved, survivor.id).out
    assert qcrmut("show", saved, survivor.id, "--json").json()["reason"] == "unchecked-output"
    patched = qcrmut("show", saved, survivor.id, "--code", "python").out
    assert patched == SOURCE.replace("qc.cx(0, 1)", "pass")
    assert "33.33%, is under 50%" in qcrmut("report", saved, "--fail-under", 50, code=1).err
    qcrmut("dismiss", saved, survivor.id, "known")
    qcrmut("resume", saved, "--fail-under", 50)


@needs_git
def test_git_applies_each_diff(saved, folder):
    campaign = open_project(saved)
    for mutant in campaign.mutants():
        source = campaign.sources[FILE]
        (folder / FILE).write_text(SOURCE, encoding="utf-8")
        git(folder, "apply", text=source_diff(source, mutant.patch))
        assert (folder / FILE).read_text(encoding="utf-8") == mutant.patch.apply(source)


def test_what_a_saved_project_cannot_do(qcrmut, saved, survivor, tmp_path):
    assert "patches and not circuits" in qcrmut("export", saved, tmp_path / "out", code=2).err
    assert "for a circuit" in qcrmut("report", saved, "--matrix", tmp_path / "m.csv", code=2).err
    assert "Use --code python" in qcrmut("show", saved, survivor.id, "--code", "qasm2", code=2).err
    assert "qcrmut resume" in qcrmut("project", saved, code=2).err
    assert "qcrmut project" in qcrmut("run", "example:project", code=2).err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--time", "soon"], "not a length of time"),
        (["--operators", "swap"], "no operator 'swap'"),
        (["--fail-under", "101"], "from 0 to 100"),
        (["--stryker", "missing/s.json"], "its folder does not exist"),
        (["--csv", "a", "--stryker", "a"], "named twice"),
        (["--html", "test_bell.py"], "part of the project"),
        (["--save", "pyproject.toml"], "left as it is"),
        (["example:ghz"], "not a project"),
    ],
)
def test_bad_input_is_found_before_the_run(qcrmut, folder, started, monkeypatch, options, message):
    monkeypatch.chdir(folder)
    assert message in qcrmut("project", *options, code=2).err
    assert not started


def test_flags_win_and_the_rest_goes_to_pytest(qcrmut, folder, started, monkeypatch):
    (folder / "pyproject.toml").write_text(f"{SETTINGS}fail-under = 70\nseed = 3\n")
    monkeypatch.chdir(folder)
    qcrmut("project", "--seed", 5, "--time", "2m", "--", "-k", "h", "--json")
    monkeypatch.chdir(folder.parent)
    qcrmut("project", "project", "--source", f"project/{FILE}", "--fail-under", 0)
    (first, outputs, _), (second, lenient, _) = started
    assert first.settings == ProjectSettings(
        operators=["delete"], jobs=1, seed=5, time=120, pytest_arguments=["-k", "h", "--json"]
    )
    assert (outputs.fail_under, outputs.json, lenient.fail_under) == (70, False, 0)
    assert list(second.sources) == [FILE]


@pytest.mark.parametrize("more", [{}, {"mutants": 9, "time": 0.5, "pytest_arguments": ["-k", "a"]}])
def test_the_copied_command_overrides_the_projects_settings(qcrmut, started, more):
    settings = ProjectSettings(sources=["arithmetic/adder.py"], **more)
    qcrmut(*shlex.split(project_command_line(example_project(), settings))[1:])
    assert started[0][0].settings == settings


def test_ctrl_c_keeps_what_is_done(qcrmut, folder, tmp_path, monkeypatch):
    @contextlib.contextmanager
    def progress(title):
        def interrupt(done, total):
            if title == "Mutants" and done == 2:
                raise KeyboardInterrupt

        yield interrupt

    file = tmp_path / "a.qcrmut"
    with monkeypatch.context() as patched:
        patched.setattr(terminal, "progress", progress)
        result = qcrmut("project", folder, "--json", "--save", file, code=130)
    assert result.json()["pending"] == 1 and "qcrmut resume" in result.err
    qcrmut("report", file, "--fail-under", 0, code=1)
    assert qcrmut("resume", file, "--json", "--time", "60s").json()["pending"] == 0


def test_dismissals_are_applied_and_stale_ones_named(qcrmut, folder, survivor, monkeypatch):
    monkeypatch.setattr(ProjectCampaign, "_judge", lambda *_: iter(()))
    table = f'[tool.qcrmut.dismiss]\n"{survivor.id}" = "known"\ngone = "old"\n'
    (folder / "pyproject.toml").write_text(SETTINGS.replace('operators = ["delete"]', "") + table)
    result = qcrmut("project", folder, "--json")
    assert result.json()["dismissed"] == 1
    assert "'gone' is dismissed" in result.err and survivor.id not in result.err
    assert "is dismissed" not in qcrmut("project", folder, "--mutants", 3).err


@needs_git
def test_a_change_without_mutants_passes(qcrmut, folder, tmp_path):
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "first"]):
        git(folder, *command)
    outputs = ("--html", tmp_path / "r.html", "--stryker", tmp_path / "s.json", "--annotations")
    result = qcrmut("project", folder, "--changed-since", "HEAD", "--fail-under", 90, *outputs)
    assert "has changed since HEAD" in result.err and "0 mutants" in result.out
