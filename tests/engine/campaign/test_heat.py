from collections import Counter

import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Campaign, Circuit, Selection, Settings
from qcrmut_engine.frontend.heat import Heat, Mark, heat_of, marks_of
from qcrmut_engine.reports.heat_map import heat_map


@pytest.fixture(scope="module")
def circuit():
    """0 h, 1 cx, 2 measure, 3 if (6 x, 7 z), 4 t, and a wire that has only the last gate."""
    circuit = QuantumCircuit(4, 1)
    circuit.h(0)
    circuit.cx(0, 1)
    circuit.measure(0, 0)
    with circuit.if_test((circuit.clbits[0], 1)):
        circuit.x(1)
        circuit.z(2)
    circuit.t(3)
    return Circuit.from_qiskit(circuit)


@pytest.fixture
def campaign(circuit, workers):
    settings = Settings(inputs="zero", measure=[0, 1, 2], mutants=200, reduction=False, jobs=1)
    return Campaign(circuit, settings).run(workers)


def walked_back(circuit, mutation):
    """A mutant's marks, by walking along each of its wires to the gate before."""
    if mutation.removes:
        return [Mark(mutation.position)]
    marks, block = [], circuit.numbering.block_of(mutation.position)
    for qubit in mutation.qubits:
        gap, start = mutation.position, block.start
        if block.owner is not None and qubit not in circuit.body[block.owner].qubits:
            gap, start = block.owner, 0
        while gap > start and qubit not in circuit.body[gap - 1].qubits:
            gap -= 1
        marks.append(Mark(gap, qubit))
    return marks


def test_each_mutant_counts_on_its_own_wires_unless_it_is_set_aside(circuit, campaign):
    reasons = {m.row: m.explanation.reason for m in campaign.survivors()}
    campaign.dismiss(next(row for row, why in reasons.items() if why != "equivalent"), "known")
    assert "equivalent" in reasons.values()
    survivors, scored, aside = {}, Counter(), Counter()
    for mutant in campaign.mutants():
        marks = walked_back(circuit, mutant.mutation)
        assert marks_of(circuit, mutant.mutation) == marks
        counts = mutant.note is None and reasons.get(mutant.row) != "equivalent"
        (scored if counts else aside).update(marks)
        for mark in marks if counts and mutant.status == "survived" else ():
            survivors.setdefault(mark, set()).add(mutant.row)
    heats = heat_of(campaign)
    assert heats == {
        mark: Heat(len(survivors.get(mark, ())), scored[mark], aside[mark])
        for mark in scored + aside
    }
    assert {Mark(0, 3), Mark(6, 2), Mark(8, 2)} <= set(heats) and Mark(1, 3) not in heats
    for mark, heat in heats.items():
        listed = campaign.select(Selection(mark=mark, status="survived"))
        assert set(listed.tolist()) == survivors.get(mark, set())
        assert len(campaign.select(Selection(mark=mark))) == heat.scored + heat.set_aside


def test_the_report_cools_where_the_survivors_are_dismissed(campaign):
    def level():
        return heat_map(campaign).strips[0].columns[0].gap[3].level

    assert level() > 0
    for row in campaign.select(Selection(mark=(0, 3), status="survived")).tolist():
        campaign.dismiss(row, "")
    assert level() == 0


def test_pending_mutants_have_no_heat(circuit):
    assert heat_of(Campaign(circuit, Settings(mutants=20))) == {}
