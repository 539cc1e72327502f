import csv
import threading

import pytest

from qcrmut_engine.errors import Cancelled, InputError
from qcrmut_engine.loading import load, load_fillings

QASM2 = 'OPENQASM 2.0; // café\ninclude "qelib1.inc";\nqreg q[2];\nh q[0];\ncx q[0],q[1];\n'
QASM3 = 'OPENQASM 3; // café\ninclude "stdgates.inc";\nqubit[2] q;\nh q[0];\ncx q[0],q[1];\n'


def test_the_papers_circuits_have_their_sizes(shared):
    with (shared / "paper" / "reference.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 21
    for row in rows:
        circuit = load(shared / "paper" / "circuits" / f"{row['circuit']}.qasm")
        sizes = circuit.num_qubits, len(circuit.body), len(circuit.mutable)
        assert sizes == tuple(int(row[key]) for key in ("qubits", "instructions", "mutable")), row
        assert all(item.line for item in circuit.body)


@pytest.mark.parametrize("text", [QASM2, QASM3], ids=["2", "3"])
@pytest.mark.parametrize(
    ("encoding", "ending"),
    [
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("utf-32", "\n"),
        ("cp1252", "\r"),
    ],
)
def test_encodings_and_line_endings_read_as_the_clean_file(tmp_path, text, encoding, ending):
    path = tmp_path / "mön circuit.QASM"
    path.write_bytes(text.replace("\n", ending).encode(encoding))
    circuit = load(str(path))
    assert [(item.name, item.line) for item in circuit.body] == [("h", 4), ("cx", 5)]
    assert (circuit.name, circuit.source.path) == ("mön circuit", path)


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.txt", QASM2), ("a.qasm", QASM2.split("\n", 1)[1]), ("a.qasm", QASM3.split("\n", 1)[1])],
)
def test_a_header_or_an_extension_is_enough(write, name, text):
    assert len(load(write(name, text)).mutable) == 2


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.qasm", b" \n", "empty"),
        ("a.qasm", b"\xef\xbb\xbf// nothing", "no statements"),
        ("a.qasm", b"OPENQASM 2.0;", "no qubits"),
        ("a.qasm", b"OPENQASM 3.0;", "no qubits"),
        ("a.qasm", bytes(range(256)), "not a text file"),
        ("a.py", bytes(range(256)), "not a text file"),
        ("a.png", bytes(range(256)), "not a kind of file"),
        ("a.txt", b"Dear reader", "not a kind of file"),
    ],
)
def test_a_file_without_a_circuit_is_refused_by_name(tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        load(tmp_path / name)


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load(tmp_path / "missing.qasm")
    with pytest.raises(InputError, match="is a folder"):
        load(tmp_path)


def test_a_wrong_choice_lists_the_right_one(write):
    with pytest.raises(InputError, match=r"no circuit named 'other'.*bell"):
        load(write("bell.qasm", QASM2), circuit="other")


def test_a_set_event_cancels(write):
    cancel = threading.Event()
    cancel.set()
    with pytest.raises(Cancelled):
        load(write("bell.qasm", QASM2), cancel=cancel)


def test_a_program_is_one_filling(write):
    fillings = load_fillings(write("bell.qasm", QASM2))
    assert {name: circuit.size() for name, circuit in fillings.items()} == {"bell": 2}
