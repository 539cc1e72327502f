import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qcrmut_engine import Campaign, Circuit, Mutation, Settings, load, open_campaign, save_campaign
from qcrmut_engine.circuits import serialization
from qcrmut_engine.frontend.reloading import (
    Dismissal,
    apply_dismissals,
    carried,
    changed_files,
    changes_between,
    dismissals_of,
    is_same_as_loaded,
)

BLOCKS = """
part = QuantumCircuit(1); part.rx(0.12345, 0)
qc = QuantumCircuit(2, 1)
qc.append(part.to_gate(), [0])
qc.measure(0, 0)
with qc.if_test((0, 1)): qc.x(1, label="slow")
with qc.for_loop([0, 1, 2, 3, 4, 5, 6, 7, 9], Parameter("i"), None, None, None) as i: qc.rz(i, 1)
"""


def built(code):
    names = {"QuantumCircuit": QuantumCircuit, "Parameter": Parameter}
    exec(code, names)
    return serialization.loads(serialization.dumps(Circuit.from_qiskit(names["qc"])))


def line(gates):
    circuit = QuantumCircuit(2)
    for gate in gates.split():
        getattr(circuit, gate[:-1])(int(gate[-1]))
    return Circuit.from_qiskit(circuit)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.12345", "0.12346"),
        ("(0, 1)", "(0, 0)"),
        ("slow", "fast"),
        ("5, 6", "5, 8"),
        ("(i,", "(2*i,"),
    ],
)
def test_the_least_change_makes_another_circuit_and_serial_numbers_do_not(old, new):
    assert is_same_as_loaded(built(BLOCKS), built(BLOCKS))
    assert not is_same_as_loaded(built(BLOCKS), built(BLOCKS.replace(old, new)))


def test_a_dismissal_inside_a_block_moves_with_it():
    old, new = built(BLOCKS), built(BLOCKS.replace("qc.measure", "qc.h(1); qc.measure"))
    at, moved = (next(p for p in each.mutable if each.body[p].name == "x") for each in (old, new))
    inner = [Mutation("delete", at, "x", (1,)), Mutation("insert", at + 1, "z", (1,))]
    placed, lost = carried([Dismissal(old, mutation, "") for mutation in inner], new)
    assert ([each.mutation.position for each in placed], lost) == ([moved, moved + 1], [])
    assert moved != at


def test_a_dismissal_of_a_mutant_that_is_not_drawn_is_saved_too(tmp_path):
    circuit = line("h0 t0")
    campaign = Campaign(circuit, Settings(operators=["delete"]))
    notes = {
        Mutation("delete", 1, "t", (0,)): "drawn",
        Mutation("insert", 1, "rz", (0,), (1.0,)): "not",
    }
    apply_dismissals(campaign, [Dismissal(circuit, *pair) for pair in notes.items()])
    save_campaign(campaign, tmp_path / "a.qcrmut")
    reopened = open_campaign(tmp_path / "a.qcrmut")
    assert {each.mutation: each.note for each in dismissals_of(reopened)} == notes
    assert reopened.summary().dismissed == 1


def test_changes_agree_with_following_each_mutant_by_hand(workers):
    settings = Settings(exhaustive=True, arities=[1], judge="exact")
    before = Campaign(line("h0 t0 h0 x1 s1"), settings).run(workers)
    after = Campaign(line("h1 h0 t0 x1 s1 h1"), settings).run(workers)
    expected = {"killed_before": set(), "now_killed": set()}
    now = {mutant.id: mutant for mutant in after.mutants()}
    for old in before.mutants():
        placed, _ = carried([Dismissal(before.circuit, old.mutation, "")], after.circuit)
        if new := placed and now.get(placed[0].mutation.id):
            if (old.status, new.status) == ("survived", "killed"):
                expected["now_killed"].add(new.row)
            elif old.status != new.status and new.explanation.reason != "equivalent":
                expected["killed_before"].add(new.row)
    changes = changes_between(before, after)
    assert all(expected.values())
    assert {kind: set(getattr(changes, kind)) for kind in expected} == expected
    assert changes_between(after, after).describe().endswith("and none now killed.")


def test_modules_data_and_includes_are_followed_but_not_what_a_script_writes(module, write):
    used = [write("kit.py", "WIDTH = 1"), write("angle.txt", "0.5")]
    path = module("""
        import kit, json
        open("log.txt", "w").write("x"); open("log.txt").read()
        qc = QuantumCircuit(kit.WIDTH); qc.rx(float(open("angle.txt").read()), 0)
    """)
    files = load(path).source.files
    assert (set(files), changed_files(files)) == (set(map(str, [path, *used])), {})
    used[1].write_text("0.6")
    assert list(changed_files(files)) == [str(used[1])]

    gates = write("gates.inc", "gate flip a { U(pi,0,pi) a; }")
    program = write("a.qasm", 'OPENQASM 2.0; include "gates.inc"; qreg q[1]; flip q[0];')
    assert set(load(program).source.files) == {str(program), str(gates)}
