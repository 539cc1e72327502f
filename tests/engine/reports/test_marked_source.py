"""A circuit's file with marks on its lines."""

import json

import pytest

from qcrmut_engine import Campaign, Settings, load, write_html
from qcrmut_engine.frontend.projects import LineMark, MarkedSource, marked_sources
from qcrmut_engine.reports.source_listing import listing_of
from tests.circuits import ghz, qasm

BELL = qasm(2, "h q[0]; // <script>\ncx q[0],q[1];")


@pytest.fixture
def bell(tmp_path):
    (tmp_path / "bell.qasm").write_text(BELL)
    return Campaign(load(tmp_path / "bell.qasm"), Settings(mutants=40))


def test_each_line_counts_its_mutants(bell, workers, tmp_path):
    assert sum(mark.pending for mark in marked_sources(bell)[0].marks.values()) == 40
    (source,) = marked_sources(bell.run(workers))
    assert (source.path, source.text, len(source.marks)) == ("bell.qasm", BELL, 2)
    for line, mark in source.marks.items():
        statuses = [mutant.status for mutant in bell.mutants() if mutant.source_line == line]
        assert mark == LineMark(statuses.count("killed"), statuses.count("survived"))
    write_html(bell, tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "<code>h q[0]; // &lt;script&gt;</code>" in page and f">{mark.killed} killed<" in page


@pytest.mark.parametrize("text", [None, "", f"\n{BELL}", BELL.replace("h q", "x q"), "a\n" * 20])
def test_a_file_that_no_longer_fits_is_not_marked(bell, text):
    path = bell.circuit.source.path
    path.unlink() if text is None else path.write_text(text)
    assert marked_sources(bell) == []


def test_a_circuit_from_no_file_has_no_source():
    assert marked_sources(Campaign(ghz(), Settings(mutants=10))) == []


def test_a_notebook_shows_its_code_cells(tmp_path):
    cells = ["from qiskit import QuantumCircuit\nqc = QuantumCircuit(2)\n", "qc.h(0)\nqc.cx(0, 1)"]
    notebook = {"cells": [{"cell_type": "code", "source": cell} for cell in cells]}
    (tmp_path / "a.ipynb").write_text(json.dumps(notebook))
    (source,) = marked_sources(Campaign(load(tmp_path / "a.ipynb"), Settings(mutants=40)))
    assert [source.text.split("\n")[line - 1] for line in source.marks] == cells[1].split("\n")


def test_a_long_file_is_listed_around_its_worst_lines():
    marks = {line: LineMark(1) for line in range(1, 5000)} | {9000: LineMark(0, 1)}
    listing = listing_of(MarkedSource("a.qasm", "x q;\n" * 10_000, marks))
    assert [line.number for line in listing.lines[-7:]] == list(range(8997, 9004))
    assert listing.lines[-7].skipped and len(listing.lines) < 1300 and listing.left_out > 3000
