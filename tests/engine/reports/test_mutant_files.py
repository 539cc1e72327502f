import csv
import threading

import pytest
from qiskit import QuantumCircuit, qpy
from qiskit.circuit import Gate
from qiskit.quantum_info import Operator

from qcrmut_engine import (
    Campaign,
    Cancelled,
    Circuit,
    InputError,
    Settings,
    export_mutants,
    load,
    placeholder,
)
from qcrmut_engine.circuits.gates import GATES
from qcrmut_engine.mutation.operators import OPERATORS
from tests.circuits import ghz


def index(folder):
    with (folder / "index.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def read_qpy(path):
    with path.open("rb") as file:
        return qpy.load(file)[0]


def campaign_of(circuit, **settings):
    return Campaign(Circuit.from_qiskit(circuit), Settings(**settings))


@pytest.fixture
def small():
    return Campaign(ghz(), Settings(mutants=6))


@pytest.mark.parametrize("form", ["qasm2", "qasm3", "qpy"])
def test_every_operator_loads_back(tmp_path, form):
    circuit = QuantumCircuit(3, 2)
    circuit.r(0.3, 1e-7, 0)
    circuit.iswap(0, 2)
    circuit.barrier()
    circuit.csx(2, 1)
    circuit.measure([2, 0], [0, 1])
    settings = Settings(operators=OPERATORS, mutants=24)
    campaign, seen = Campaign(Circuit.from_qiskit(circuit).lock(1), settings), []
    count = export_mutants(campaign, tmp_path, form, progress=lambda *pair: seen.append(pair))
    lines = index(tmp_path)
    assert (count, seen[-1], len(contents(tmp_path))) == (24, (24, 24), 25)
    assert {line["operator"] for line in lines} == set(OPERATORS)
    for line, mutant in zip(lines, campaign.mutants(), strict=True):
        path = tmp_path / line["file"]
        assert path.stem == line["id"] == mutant.id
        loaded = read_qpy(path) if form == "qpy" else load(path).to_qiskit()
        expected = Circuit.from_qiskit(mutant.mutation.apply(campaign.circuit).to_qiskit())
        assert Circuit.from_qiskit(loaded).to_qiskit() == expected.to_qiskit()


def test_qpy_keeps_every_kind_of_instruction(tmp_path):
    class XGate(Gate):
        def __init__(self):
            super().__init__("x", 1, [])

        def _define(self):
            self.definition = QuantumCircuit(1)
            self.definition.h(0)

    circuit = QuantumCircuit(3, 1, global_phase=0.2, metadata={"not JSON": object()})
    for gate in GATES:
        circuit.append(gate.build((0.1, 1e-13, -7.0)[: gate.angles]), range(gate.arity))
    circuit.append(XGate(), [1])
    circuit.cswap(0, 1, 2, ctrl_state=0)
    circuit.unitary([[0, 1j], [1, 0]], [2])
    unitary = circuit.copy()
    circuit.append(placeholder([0, 2], "Input"))
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    campaign = campaign_of(circuit, operators=["delete"])
    export_mutants(campaign, tmp_path, "qpy", [0, 0])
    (line,) = index(tmp_path)
    loaded = load(tmp_path / line["file"])
    expected = campaign.mutant(0).mutation.apply(campaign.circuit)
    for ours, theirs in zip(loaded.body, expected.body, strict=True):
        assert (ours.kind, ours.name, ours.angles) == (theirs.kind, theirs.name, theirs.angles)
    start = loaded.to_qiskit()
    assert start.data[-1] == circuit.data[-1]
    del start.data[-3:], unitary.data[0]
    assert Operator(start) == Operator(unitary)


def test_refusals_come_before_anything_is_written(tmp_path):
    circuit = QuantumCircuit(1)
    circuit.append(placeholder([0], "oracle"))
    for form, message in (("qasm3", "placeholder 'oracle'"), ("quil", "no format 'quil'")):
        with pytest.raises(InputError, match=message):
            export_mutants(campaign_of(circuit), tmp_path / "out", form)
    assert not contents(tmp_path)


@pytest.mark.parametrize("name", ["index.csv", "{id}.qasm"])
def test_other_files_are_never_written_over(small, tmp_path, name):
    (tmp_path / name.format(id=small.mutant(5).id)).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="would be written over"):
        export_mutants(small, tmp_path, "qasm2")
    assert contents(tmp_path) == before
    with pytest.raises(InputError, match="not a folder"):
        export_mutants(small, tmp_path / next(iter(before)), "qasm2")


def test_a_second_export_adds_to_the_first(small, tmp_path):
    (tmp_path / "mine.qasm").write_text("mine")
    export_mutants(small, tmp_path, "qasm2", [0, 1])
    export_mutants(small, tmp_path, "qasm3", [1, 2])
    lines = index(tmp_path)
    assert [line["format"] for line in lines] == ["qasm3", "qasm3", "qasm2"]
    assert [load(tmp_path / line["file"]).source.format for line in lines] == [
        line["format"] for line in lines
    ]
    assert (tmp_path / "mine.qasm").read_text() == "mine"
    with pytest.raises(InputError, match="another circuit"):
        export_mutants(campaign_of(QuantumCircuit(1, name="other")), tmp_path, "qasm2")


def test_a_cancelled_export_leaves_the_folder_as_it_was(small, tmp_path):
    export_mutants(small, tmp_path, "qasm2")
    before = contents(tmp_path)
    for folder in (tmp_path, tmp_path / "new"):
        cancel = threading.Event()
        with pytest.raises(Cancelled):
            export_mutants(
                small, folder, "qasm3", cancel=cancel, progress=lambda *_, c=cancel: c.set()
            )
    assert contents(tmp_path) == before
