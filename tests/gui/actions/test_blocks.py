import pytest

from tests.gui.actions.test_placeholders import locks, shift_click
from tests.gui.user import tip

BRANCHES = """\
from qiskit import QuantumCircuit
circuit = QuantumCircuit(2, 2)
circuit.h(0)
circuit.measure(0, 0)
with circuit.if_test((circuit.clbits[0], 1)) as otherwise:
    circuit.x(1)
    circuit.t(1)
with otherwise:
    circuit.z(1)
circuit.measure(1, 1)
"""
IF, X, T, Z = 2, 5, 6, 8


@pytest.fixture
def branches(user, window, tmp_path):
    path = tmp_path / "branches.py"
    path.write_text(BRANCHES)
    user.drop(path)
    return window.document


def test_inner_gates_and_whole_frames_lock_and_release(user, window, branches):
    assert "4 of 5 gates mutable" in window.circuit.title.text()
    user.click_gate(X)
    assert locks(branches) == {"locked_5": (X,)}
    assert "3 of 5 gates mutable" in window.circuit.title.text()
    user.click_gate(IF)  # which would hide the placeholder inside it
    assert locks(branches) == {"locked_5": (X,)}
    user.click_gate(X)
    user.click_gate(IF)
    assert "1 of 3 gates mutable" in window.circuit.title.text()
    user.click_gate(IF)
    user.click_gate(X)
    user.click_gate(X)
    assert locks(branches) == {}
    user.press("Right", "Space")
    assert locks(branches) == {"locked_6": (T,)}


def test_a_group_stays_within_one_block_and_a_gap_takes_a_placeholder(user, branches):
    shift_click(user, T, Z)
    assert "same block" in user.error()
    shift_click(user, X, T)
    user.answer("fix")
    user.click_gap(Z - 1, 1)  # the group has left one position fewer
    user.answer("probe", "1")
    blocks = branches.circuit.body[IF].blocks
    assert [[item.name for item in block] for block in blocks] == [["fix"], ["probe", "z"]]


def test_the_heat_map_lists_the_mutants_inside_a_block(user, window, branches):
    user.set_budget(60)
    user.run()
    user.click_gate(X)
    assert {(m.mutation.position, m.mutation.removes) for m in user.listed()} == {(X, True)}
    user.click_gap(Z, 1)
    assert {(m.mutation.position, m.mutation.removes) for m in user.listed()} == {(Z, False)}
    user.click_line(window.mutants.table, 0)
    outlined = [window.canvas.mapFromScene(r.center()) for r in window.canvas.mutant_outlines()]
    assert window.canvas.point_of_gap(Z, 1) in outlined
    assert "else:" in window.inspector.text.toPlainText()


def test_blocks_can_be_left_alone_and_switched_back_anywhere(user, window, branches):
    box = user.more_settings().blocks
    user.click(box)
    assert not branches.settings.blocks
    assert "1 of 5 gates mutable" in window.circuit.title.text()
    user.click_gate(IF)
    user.click(box)
    assert branches.settings.blocks and not box.isEnabled()
    assert "no if, switch or loop" in tip(box)


def test_noisy_faults_need_gate_noise_but_can_always_be_switched_off(user, ghz):
    advanced = user.more_settings()
    box = advanced.noisy_faults
    assert not box.isEnabled() and "No gate has noise" in tip(box)
    user.type(advanced.gate_error, "0.01")
    user.click(box)
    user.type(advanced.gate_error, "0")
    assert ghz.settings.noisy_faults
    user.click(box)
    assert not ghz.settings.noisy_faults and not box.isEnabled()


def test_pytest_tests_switch_noisy_faults_off(user, window, ghz, tmp_path):
    advanced, tests = user.more_settings(), tmp_path / "test_mine.py"
    tests.write_text("def test_nothing(circuit):\n    pass\n")
    user.type(advanced.gate_error, "0.01")
    user.click(advanced.noisy_faults)
    user.menu("Suite", "Use pytest")
    user.pick_file(tests)
    assert not ghz.settings.noisy_faults and "pytest" in tip(advanced.noisy_faults)
