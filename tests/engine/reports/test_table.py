import csv
import tracemalloc

from qcrmut_engine import Campaign, Settings, write_csv, write_operator_csv
from tests.circuits import ghz


def read(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_notes_stay_text(finished, tmp_path):
    guarded = ["=1+1", "  =A1", "\n\t@x", "\xa0-π", "+1", "0011", "1e5", "1/2", "TRUE", "n/a"]
    plain = ['café, "π"\nsecond line', "3 qubits are idle", "nothing", "a=b", ""]
    for row, note in enumerate(guarded + plain):
        finished.dismiss(row, note)
    write_csv(finished, path := tmp_path / "m.csv", range(len(guarded + plain)))
    assert path.read_bytes().startswith(b"\xef\xbb\xbfid,operator,")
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


def test_rows_stream(tmp_path):
    campaign = Campaign(ghz(), Settings(operators=["delete"]))

    def peak(rows):
        tracemalloc.start()
        write_csv(campaign, tmp_path / "m.csv", (0 for _ in range(rows)))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(16_384) - peak(8_192) < 8_192 * 32  # a row's number, and not its text
