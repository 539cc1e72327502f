"""Campaigns on circuits whose idle wires are set aside."""

import csv

import pytest
from qiskit import QuantumCircuit
from qiskit_aer.noise import NoiseModel, depolarizing_error

from qcrmut_engine import (
    Campaign,
    Circuit,
    InputError,
    Selection,
    Settings,
    open_campaign,
    save_campaign,
    write_csv,
)


def pair() -> QuantumCircuit:
    circuit = QuantumCircuit(127)
    circuit.h(101)
    circuit.cx(101, 102)
    return circuit


def test_a_saved_campaign_names_the_wires(tmp_path):
    save_campaign(
        Campaign(Circuit.from_qiskit(pair()), Settings(mutants=40)), tmp_path / "pair.qcrmut"
    )
    campaign = open_campaign(tmp_path / "pair.qcrmut")
    assert set(campaign.tallies("qubit")) == {101, 102}
    rows = campaign.select(Selection(qubit=102)).tolist()
    assert rows == campaign.select(Selection(text="q102")).tolist() != []
    write_csv(campaign, tmp_path / "pair.csv", rows)
    with (tmp_path / "pair.csv").open(encoding="utf-8-sig") as file:
        for line in csv.DictReader(file):
            assert "q102" in line["id"] and "102" in line["qubits"]
            assert "q[102]" in line["description"]


def test_the_qubits_to_mutate_are_wires():
    assert set(Campaign(Circuit.from_qiskit(pair()), Settings(qubits=(102,))).tallies("qubit")) == {
        102
    }
    with pytest.raises(InputError, match="include 1, which is set aside"):
        Campaign(Circuit.from_qiskit(pair()), Settings(qubits=(1,)))


def test_a_gate_with_errors_only_on_idle_wires_gets_a_notice():
    model = NoiseModel()
    model.add_quantum_error(depolarizing_error(0.1, 2), "cx", [0, 1])
    campaign = Campaign(Circuit.from_qiskit(pair(), noise_model=model), Settings(mutants=4))
    assert any("no error for cx on q[101] and q[102]" in n for n in campaign.plan.notices)
