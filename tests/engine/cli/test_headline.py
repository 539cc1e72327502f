import html
import re

from qcrmut_engine.project.results import ProjectSummary, Verdict
from qcrmut_engine.project.table import ProjectTable
from qcrmut_engine.reports.headline import format_percent, headline_of


def test_every_output_leads_with_the_estimate(qcrmut, bell, tmp_path):
    options = (bell, "--mutants", 60, "--jobs", 1)
    saved, page = tmp_path / "bell.qcrmut", tmp_path / "bell.html"
    done = qcrmut("run", *options, "--save", saved, "--html", page, "--fail-under", 100, code=1)
    result = qcrmut("report", saved, "--json").json()
    value, low, high = (format_percent(result["estimate"][key]) for key in ("value", "low", "high"))
    assert value != format_percent(result["score"])

    (line,) = (line for line in done.out.splitlines() if "interval" in line)
    assert line.startswith(f"Score {value}.")
    assert re.findall(r"[\d.]+%", line) == [value, "95%", low, high]
    assert f"--exhaustive runs all {result['space']['total']:,} in about" in done.out
    assert "The adjusted score, " in done.err
    text = html.unescape(page.read_text(encoding="utf-8"))
    assert re.search(f"Score<b>{value}</b><small>[^<]*{low} to {high}", text)

    out = qcrmut("strengthen", *options, "--out", tmp_path / "suite.json").out
    assert f"the score goes from {value} to" in out and "may be high" in out


def test_the_whole_space_is_exact_and_not_offered_again(qcrmut, bell):
    options = (bell, "--exhaustive", "--jobs", 1)
    score = format_percent(qcrmut("run", *options, "--json").json()["score"])
    out = qcrmut("run", *options).out
    assert f"Score {score}. Exact" in out
    assert "interval" not in out and "--exhaustive" not in out


def test_a_slow_space_is_not_offered(qcrmut, bell):
    options = ("--mutants", 8, "--executor", "aer", "--jobs", 1, "--no-explain")
    out = qcrmut("run", bell, *options, "--angles", ",".join(f"0.{n}1" for n in range(32))).out
    assert "interval" in out and "--exhaustive" not in out


def test_an_unfinished_project_is_not_scored_too_low():
    """Half of the mutants are not covered, and the tests kill all the others."""
    table = ProjectTable(
        reached_by=[()] * 50 + [("test",)] * 50, weights=[1] * 100, order=list(range(100))
    )

    def headline():
        summary = ProjectSummary(
            **vars(table.tally(range(100))),
            **{name: {} for name in ("reasons", "operators", "files", "budget")},
            **dict.fromkeys(("unexplained", "dismissed", "tests", "seconds"), 0),
            adjusted_score=1,
            estimate=table.estimate(),
            space={"total": 100},
            left_out=(),
            notices=(),
        )
        return headline_of(summary)

    assert headline().title == "No score yet"
    table.verdicts = dict.fromkeys(range(50, 55), Verdict("killed"))
    assert headline().title == "Score 50.0%"
    assert "%" not in headline().counts and not headline().others
