import csv

import numpy as np

from qcrmut_engine import Campaign, Settings, load, write_csv, write_operator_csv
from qcrmut_engine.analysis.verdicts import ERROR, PENDING
from qcrmut_engine.campaign.campaign import table_of
from qcrmut_engine.reports.csv_files import write_table
from qcrmut_engine.reports.csv_lines import mutant_cells, mutant_lines
from qcrmut_engine.reports.csv_text import line_of
from tests.circuits import ghz, qasm


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_notes_stay_text(tmp_path):
    campaign = Campaign(ghz())
    guarded = ["=1+1", "  =A1", "\n\t@x", "\xa0-π", "+1", "0011", "1e5", "1/2", "TRUE", "n/a"]
    plain = ['café, "π"\nsecond line', "3 qubits are idle", "nothing", "a;=1+1", ""]
    for row, note in enumerate(guarded + plain):
        campaign.dismiss(row, note)
    write_csv(campaign, path := tmp_path / "m.csv", range(len(guarded + plain)))
    assert path.read_bytes().startswith(b"\xef\xbb\xbfid,operator,")
    assert b',"a;=1+1"\r\n' in path.read_bytes()  # or LibreOffice would split it
    assert [line["note"] for line in read(path)] == [f"'{note}" for note in guarded] + plain


def test_the_operator_table_adds_up_the_mutant_table(finished, tmp_path):
    write_csv(finished, tmp_path / "m.csv")
    write_operator_csv(finished, tmp_path / "o.csv")
    mutants, operators = read(tmp_path / "m.csv"), read(tmp_path / "o.csv")
    assert [o["operator"] for o in operators] == ["insert", "delete", "name", "attribute", "total"]
    for line in operators:
        statuses = [m["status"] for m in mutants if line["operator"] in (m["operator"], "total")]
        assert int(line["mutants"]) == len(statuses)
        assert int(line["survived"]) == statuses.count("survived")
        assert abs(float(line["score"]) - 100 * statuses.count("killed") / len(statuses)) < 1e-5


def test_nothing_scored_is_no_score(tmp_path):
    write_operator_csv(Campaign(ghz(), Settings(operators=["delete"])), tmp_path / "o.csv")
    lines = read(tmp_path / "o.csv")
    assert [(line["pending"], line["score"]) for line in lines[:2]] == [("0", ""), ("3", "")]


def test_lines_are_written_as_they_come(tmp_path):
    def lines():
        yield from [("x" * 100,)] * 1000
        (scratch,) = tmp_path.iterdir()
        assert scratch.stat().st_size > 50_000

    write_table(tmp_path / "t.csv", ["text"], lines())
    assert len(read(tmp_path / "t.csv")) == 1000


def test_lines_made_of_remembered_parts_are_those_of_each_mutant(workers, write):
    bell = load(write("bell.qasm", qasm(2, "h q[0];\ncx q[0],q[1];")))  # with source lines
    campaign = Campaign(bell, Settings(exhaustive=True)).run(workers)
    campaign.explain(workers=workers)
    table_of(campaign).verdicts["status"][::9] = PENDING
    table_of(campaign).verdicts["status"][50:53] = ERROR
    table_of(campaign).errors[51] = "-1 came back"
    campaign.dismiss(70, "known")
    rows = np.tile(np.random.default_rng(1).permutation(len(campaign)), 3)
    expected = [line_of(mutant_cells(mutant)) for mutant in campaign.mutants(rows)]
    assert list(mutant_lines(campaign, rows)) == expected
