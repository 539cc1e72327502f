from qcrmut_engine import Lock
from qcrmut_engine.frontend.editing import carry_locks
from tests.circuits import circuit_of


def test_locks_follow_their_gates_and_the_rest_are_named():
    old = circuit_of(2, "h q[0]; t q[1]; cx q[0],q[1]; s q[0]; z q[1];").lock(0, 4)
    old = old.with_locks([*old.locks, Lock("pair", (2, 3)), Lock("hole", gap=2, qubits=(1,))])
    new, lost = carry_locks(old, circuit_of(2, "x q[1]; h q[0]; t q[1]; cx q[0],q[1]; s q[0];"))
    assert lost == ("locked_4",)
    assert [item.name for item in new.body] == ["x", "locked_1", "t", "hole", "pair"]


def test_locks_inside_blocks_follow_too():
    rest = "measure q[0] -> c[0]; if(c==1) x q[1]; if(c==0) z q[1];"
    old = circuit_of(2, f"creg c[1]; {rest}")
    old = old.with_locks([Lock("locked_6", (6,)), Lock("first", gap=4), Lock("last", gap=5)])
    new, lost = carry_locks(old, circuit_of(2, f"creg c[1]; h q[0]; z q[1]; {rest}"))
    assert lost == ()
    assert [[item.name for item in each.blocks[0]] for each in new.body[3:]] == [
        ["first", "x", "last"],
        ["locked_8"],
    ]
    assert carry_locks(old, circuit_of(2, "h q[0];"))[1] == ("locked_6", "first", "last")
