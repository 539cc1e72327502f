import pytest

from qcrmut_engine.errors import ChoiceNeeded, InputError, ParametersNeeded
from qcrmut_engine.loading import load


@pytest.fixture
def bench(shared):
    folder = shared / "real-files" / "qasmbench"
    return lambda name, **options: load(folder / f"{name}.qasm", **options)


@pytest.fixture
def python(shared):
    folder = shared / "real-files" / "python"
    return lambda name, **options: load(folder / f"{name}.py", **options)


@pytest.mark.parametrize(
    ("name", "whole", "opened"),
    [
        ("adder_n10", "majority", "ccx"),
        ("wstate_n3", "cH", "sdg"),
        ("qft_n4", "cu1", "cp"),
        ("basis_change_n3", "u3", "u"),
    ],
)
def test_own_and_legacy_gates_are_immutable_until_expanded(bench, name, whole, opened):
    assert whole in bench(name).notices[0]
    assert "--expand" in bench(name).notices[0]
    circuit = bench(name, expand=True)
    assert (len(circuit.mutable), circuit.notices) == (len(circuit.body), ())
    assert opened in {item.name for item in circuit.body}


def test_the_benchmarks_have_their_shapes(bench):
    adder = bench("adder_n10")
    assert (len(adder.registers.qregs), len(adder.measured)) == (4, 5)
    assert all(bench(name).dynamic for name in ("bb84_n8", "inverseqft_n4", "qec_sm_n5"))
    assert bench("teleportation_n3").notices == ()
    assert len(bench("hhl_n7").body) == 689
    with pytest.raises(InputError, match="line 225: 'q' is not defined"):
        bench("vqe_uccsd_n4")


def test_the_legacy_script(python, capfd):
    circuit = python("legacy_script")
    assert (circuit.source.entry, circuit.num_qubits, len(circuit.body)) == ("qc", 4, 6)
    assert "older Qiskit" in circuit.notices[0]
    assert not any("error" in notice for notice in circuit.notices)
    assert capfd.readouterr() == ("", "")


def test_several_circuits(python):
    with pytest.raises(ChoiceNeeded) as choice:
        python("several_circuits")
    assert choice.value.choices == ("ghz", "ansatz", "library_qft")
    for name, needed in (("ansatz", "θ"), ("library_qft", "n")):
        with pytest.raises(ParametersNeeded) as raised:
            python("several_circuits", circuit=name)
        assert (raised.value.names, raised.value.circuit) == ((needed,), name)
    circuit = python("several_circuits", circuit="library_qft", params={"n": "3"})
    assert (circuit.num_qubits, circuit.expandable) == (3, True)
    assert "--expand" in circuit.notices[0]


def test_an_open_control_stays_open(python):
    assert python("aer_traps", circuit="open_control").body[1].operation.ctrl_state == 0
