import io

import pytest
from qiskit import QuantumCircuit, qpy

from qcrmut_engine.errors import ChoiceNeeded, InputError
from qcrmut_engine.loading import load, load_fillings
from qcrmut_engine.loading.qpy_file import read, read_all
from qcrmut_engine.loading.reading import Request

# Qiskit 1.x cannot write it: format 13, Qiskit's version, a count of 0, and two type codes.
NO_CIRCUITS = b"QISKIT" + bytes([13, 1, 3, 0]) + bytes(8) + b"pq"


def dumped(*names):
    """Circuit number n has n gates."""
    circuits = [QuantumCircuit(len(names), name=name) for name in names]
    for number, circuit in enumerate(circuits, 1):
        circuit.h(range(number))
    stream = io.BytesIO()
    qpy.dump(circuits, stream)
    return stream.getvalue()


def test_several_circuits_are_a_choice_or_fillings(tmp_path):
    path = tmp_path / "both.qpy"
    path.write_bytes(dumped("one", "two"))
    with pytest.raises(ChoiceNeeded) as raised:
        load(path)
    assert raised.value.choices == ("one", "two")
    circuit = load(path, circuit="two")
    assert (circuit.name, circuit.source.circuit, circuit.mutable) == ("two", "two", (0, 1))
    assert {name: item.size() for name, item in load_fillings(path).items()} == {"one": 1, "two": 2}


def test_one_circuit_takes_the_files_name(tmp_path):
    assert read(tmp_path / "only.qpy", dumped("circuit-41"), Request()).name == "only"


def test_circuits_that_share_a_name_are_numbered(tmp_path):
    assert list(read_all(tmp_path / "a.qpy", dumped("a", "a", "a_1"))) == ["a_2", "a_3", "a_1"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"text", "not a QPY file"),
        (dumped("a")[:-20], "cut short"),
        (b"QISKIT\xff" + dumped("a")[7:], "newer"),
        (NO_CIRCUITS, "no circuit"),
    ],
    ids=["foreign", "truncated", "newer", "empty"],
)
def test_an_unreadable_file_is_refused(tmp_path, data, message):
    with pytest.raises(InputError, match=rf"^a\.qpy: .*{message}"):
        read(tmp_path / "a.qpy", data, Request())
