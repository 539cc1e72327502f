import re
import runpy
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import CSwapGate
from qiskit_aer import AerSimulator

from qcrmut_engine import (
    BaselineError,
    Campaign,
    Circuit,
    Experiment,
    Framework,
    InputError,
    Settings,
    Test,
    mutants_in,
    placeholder,
)

EXAMPLE = Path(__file__).parents[3] / "docs" / "examples" / "metamorphic_bv.py"


def bell(*extra):
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    for gate, *arguments in extra:
        getattr(circuit, gate)(*arguments)
    return circuit


def against(algorithm, *mutants, **parts):
    return Framework(algorithm, mutant_generator=lambda _: mutants, **parts)


def statuses(framework, **parameters):
    return [mutant.status for mutant in Experiment(framework, **parameters).run().mutants]


def test_the_defaults_agree_with_an_exact_campaign(workers):
    settings = Settings(seed=3, mutants=40, judge="exact", jobs=1)
    campaign = Campaign(Circuit.from_qiskit(bell()), settings).run(workers)
    result = Experiment(Framework(bell()), seed=3, mutants=40, shots=4000).run()
    assert {m.name: m.status for m in result.mutants} == {
        m.id: m.status for m in campaign.mutants()
    }
    assert 0 < result.score == campaign.summary().score < 100


def test_repetitions_differ_and_each_seed_gives_its_own_again():
    framework = Framework(bell())
    first, second = Experiment(framework, mutants=8, inputs=2).repeat(2)
    assert first.mutants != second.mutants and len(first.inputs) == 2
    assert Experiment(framework, seed=second.seed, mutants=8, inputs=2).run() == second


def test_chance_kills_neither_an_equivalent_nor_an_unchanged_dynamic_circuit():
    dynamic = QuantumCircuit(1, 2)
    for bit in range(2):
        dynamic.h(0)
        dynamic.measure(0, bit)
    for framework in (against(bell(), bell(("z", 0))), against(dynamic, dynamic.copy())):
        results = Experiment(framework, alpha=0.99, inputs=1, shots=200).repeat(10)
        assert {result.score for result in results} == {0}


def test_a_mutant_stops_at_its_first_kill_and_each_run_has_its_own_seed():
    seeds, inputs = [], ["00", "01", "10", "11"]
    wrong = QuantumCircuit(2)
    wrong.cx(0, 1)

    def executor(circuit, *, shots, seed):
        seeds.append(seed)
        return AerSimulator().run(circuit, shots=shots, seed_simulator=seed).result().get_counts()

    parts = {"executor": executor, "input_generator": lambda _: inputs}
    (mutant,) = Experiment(against(QuantumCircuit(2), wrong, **parts)).run().mutants
    assert (mutant.status, mutant.killed_by) == ("killed", "01")
    assert len(seeds) == len(set(seeds)) == 4 + 2


def test_parts_get_the_parameters_that_they_name():
    seen = set()

    def analysis(run, original, alpha, *, margin):
        seen.add((alpha, margin, sum(run.counts[0].values())))
        return True

    framework = against(bell(), bell(("x", 0)), analysis=analysis)
    assert statuses(framework, alpha=0.2, margin=3, shots=7) == ["survived"]
    assert seen == {(0.05, 3, 7)}
    with pytest.raises(InputError, match="takes 'margn'"):
        Experiment(framework, margn=3)
    with pytest.raises(InputError, match=r"analysis cannot be called .*margin"):
        Experiment(framework)


def test_shots_follow_the_smallest_probability():
    skewed, seen = QuantumCircuit(1), []
    skewed.ry(0.1, 0)  # 1 has the probability 0.0025

    def analysis(run, original):
        seen.append(sum(run.counts[0].values()))
        return True

    statuses(against(skewed, QuantumCircuit(1), analysis=analysis), inputs=1)
    assert seen == [5205, 5205]


def test_an_exception_is_an_error_and_never_a_score():
    def analysis(run, original):
        assert run is original, "differs"
        return True

    result = Experiment(against(bell(), bell(("x", 0)), 5, analysis=analysis)).run()
    assert (result.errors, result.killed, result.score) == (2, 0, None)
    assert result.mutants[0].error.startswith("AssertionError: differs")


@pytest.mark.parametrize(
    ("part", "message"),
    [
        ({"analysis": lambda run, original: False}, "fails the test with input 00"),
        ({"analysis": lambda run, original: None}, "must return True"),
        ({"builder": lambda circuit, _: circuit.to_qiskit()}, "Have the builder measure"),
        ({"executor": lambda circuit: {}}, "must return counts"),
        ({"input_generator": lambda _: [Test("00", expected={"00": 1})]}, "fails the test"),
    ],
)
def test_the_original_must_pass(part, message):
    with pytest.raises(BaselineError, match=message):
        Experiment(replace(Framework(bell()), **part)).run()


def test_aer_runs_what_the_circuit_means():
    fake = QuantumCircuit(1, name="x")
    fake.z(0)
    circuit = QuantumCircuit(3)
    circuit.append(fake.to_gate(), [0])
    circuit.x(1)
    circuit.append(CSwapGate(ctrl_state=0), [0, 1, 2])
    circuit.iswap(2, 0)
    circuit.measure_all()
    assert Framework(circuit).executor(circuit, shots=9) == {"001": 9}


def test_a_test_chooses_the_bits_of_a_dynamic_circuit():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    framework = Framework(circuit)
    built = framework.builder(framework.algorithm, Test("01", measured=(1,)))
    assert framework.executor(built, shots=9) == {"1": 9}


def test_an_endless_loop_is_an_error():
    def looping(gate):
        circuit = QuantumCircuit(1, 1)
        with circuit.while_loop((circuit.clbits[0], 0)):
            getattr(circuit, gate)(0)
            circuit.measure(0, 0)
        return circuit

    framework = against(looping("x"), looping("z"), input_generator=lambda _: ["0"])
    (mutant,) = Experiment(framework, shots=4, time_limit=2).run().mutants
    assert "still running" in mutant.error


def test_mutants_made_elsewhere_take_the_algorithms_fillings():
    hollow, flip = QuantumCircuit(1), QuantumCircuit(1)
    hollow.append(placeholder([0], "oracle"))
    flip.x(0)
    algorithm = Circuit.from_qiskit(hollow, {"flip": flip})
    found = statuses(against(algorithm, hollow, hollow.compose(flip), flip))
    assert found == ["survived", "killed", "error"]


def test_a_folder_of_mutants(tmp_path):
    with pytest.raises(InputError, match="no OpenQASM files"):
        mutants_in(tmp_path)
    (tmp_path / "more").mkdir()
    (tmp_path / "m2.qasm").write_text(qasm2.dumps(bell(("x", 0))))
    (tmp_path / "m10.QASM").write_text(qasm2.dumps(bell(("z", 0))), "utf-16")
    (tmp_path / "more" / "cut.qasm").write_text("OPENQASM 2.0;\nqreg q[")
    (tmp_path / "notes.txt").write_text("not a mutant")
    framework = Framework(bell(), mutant_generator=mutants_in(tmp_path))
    result = Experiment(framework).run()
    assert [(mutant.name, mutant.status) for mutant in result.mutants] == [
        ("m2.qasm", "killed"),
        ("m10.QASM", "survived"),
        ("more/cut.qasm", "error"),
    ]
    assert result.score == 50 and "line 2" in result.mutants[2].error
    assert len(statuses(framework, mutants=2)) == 2


def test_the_metamorphic_example(capsys):
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    rows = re.findall(r"(\d+) killed, (\d+) survived", capsys.readouterr().out)
    assert len(rows) == 3
    for killed, survived in (map(int, row) for row in rows):
        assert killed + survived == 30 and killed > survived > 0
