import pytest
from qiskit import QuantumCircuit

from qcrmut_engine import Circuit, InputError, Lock
from qcrmut_engine.circuits import serialization
from qcrmut_engine.circuits.blocks import inside, with_inner
from qcrmut_engine.mutation.mutation import Mutation
from tests.dynamic import MUTATIONS, nested, outcomes


@pytest.fixture(scope="module")
def circuit():
    return Circuit.from_qiskit(nested(), lines=range(1, 11), inner_lines=range(101, 111))


def names(circuit, position):
    return [item.name for item in circuit.numbering.block_of(position).body]


def test_blocks_are_numbered_after_the_final_measurements(circuit):
    numbering = circuit.numbering
    assert [(block.start, block.end, block.owner) for block in numbering.blocks] == [
        (0, 5, None),
        (10, 14, 1),
        (15, 17, 12),
        (18, 19, 13),
        (20, 21, 2),
        (22, 23, 2),
        (24, 25, 3),
    ]
    assert circuit.mutable == (0, 4, 10, 15, 20, 22, 24)
    assert (len(circuit.body), circuit.body[15].qubits, numbering.outermost(16)) == (5, (2,), 1)
    ranks = numbering.ranks()
    assert sorted(circuit.mutable, key=ranks.__getitem__) == [0, 10, 15, 20, 22, 24, 4]


@pytest.mark.parametrize(
    ("change", "name", "line", "description"),
    [
        ("first in loop", "I10-cx-q1q3", 101, "at the start of the for loop at gate 1"),
        ("other axis", "N10-rz-q0", 101, "on q[0] (gate 10, in the for loop at gate 1) with rz"),
        ("empty", "D15-x-q2", 104, "Delete x on q[2] (gate 15, in the if at gate 12)"),
        (
            "default",
            "I23-cx-q2q3",
            109,
            "after cx (gate 22, in the default of the switch at gate 2)",
        ),
    ],
)
def test_ids_lines_and_descriptions(circuit, change, name, line, description):
    mutation = MUTATIONS[change]
    assert (mutation.id, mutation.source_line(circuit)) == (name, line)
    assert mutation.describe(circuit).endswith(description)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("change", MUTATIONS)
def test_a_mutant_behaves_as_one_written_by_hand(circuit, change):
    mutant = MUTATIONS[change].apply(circuit).to_qiskit()
    assert outcomes(mutant) == outcomes(nested(change))
    invisible = change in ("after continue", "first in loop")  # skipped, or run twice
    assert (outcomes(mutant) == outcomes(nested())) == invisible


@pytest.mark.parametrize("locked", [(), (12,), (16, 18)])
def test_a_jump_spans_its_widened_loop(circuit, locked):
    mutant = MUTATIONS["after continue"].apply(circuit.lock(*locked)).to_qiskit()
    held = with_inner(Circuit.from_qiskit(mutant).body)
    jumps = [item for item in held if item.name in ("break_loop", "continue_loop")]
    assert [3 in jump.qubits for jump in jumps] == [True, True]
    assert outcomes(mutant) == outcomes(nested())


def test_single_grouped_and_empty_locks(circuit):
    hole = Lock("hole", gap=23, qubits=(3,))
    locked = circuit.with_locks([Lock("locked_15", (15,)), Lock("pair", (10, 11)), hole])
    assert names(locked, 10) == ["pair", "if_else", "if_else"]
    assert [item.name for item in locked.placeholders] == ["pair", "locked_15", "hole"]
    assert [locked.body[at].origin for at in locked.mutable] == [(0,), (4,), (20,), (22,), (24,)]
    flip, nothing = QuantumCircuit(1), QuantumCircuit(1)
    flip.x(0)
    filled = locked.with_fillings("hole", {"flip": flip, "nothing": nothing})
    assert outcomes(filled.to_qiskit("nothing")) == outcomes(nested())
    assert outcomes(filled.to_qiskit("flip")) == outcomes(nested("default"))


@pytest.mark.parametrize(
    ("locks", "message"),
    [
        ([Lock("a", (10, 15))], "not all in the same block"),
        ([Lock("a", (14,))], "no gate at position 14.*inside blocks from 10 to 24"),
        ([Lock("a", gap=7)], "no gap 7"),
        ([Lock("a", gap=26)], "no gap 26"),
        ([Lock("a", (10, 12))], "measure at position 11 runs between"),
        ([Lock("a", (1,)), Lock("b", (15,))], "already in placeholder 'a'"),
        ([Lock("a", (15,)), Lock("a", (20,))], "already named 'a'"),
        ([Lock("a", (15,)), Lock("b", (1,))], "holds placeholder 'a'"),
    ],
)
def test_locks_that_cannot_be(circuit, locks, message):
    with pytest.raises(InputError, match=message):
        circuit.with_locks(locks)


def test_gaps_of_a_locked_circuit_as_loaded_ones(circuit):
    locked = circuit.with_locks([Lock("pair", (10, 11)), Lock("hole", gap=15, qubits=(2,))])
    gaps = [locked.loaded_gap(gap) for gap in range(10, 20)]
    assert gaps == [10, 12, 13, 14, 15, 15, 16, 17, 18, 19]


def test_saving_keeps_lines_locks_and_behaviour(circuit):
    locked = circuit.lock(15)
    again = serialization.loads(serialization.dumps(locked))
    before, after = (
        [(item.name, item.qubits, item.line, item.origin) for item in inside(each.body)]
        for each in (locked, again)
    )
    assert after == before
    mutant = Mutation("insert", 16, "x", (3,)).apply(again)
    assert outcomes(mutant.to_qiskit()) == outcomes(nested("before break"))
