import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import InstructionSet

from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import load


def gates(circuit):
    return [(item.name, item.line) for item in circuit.body]


def test_a_script_for_qiskit_0_runs_with_stand_ins_that_stay_in_its_process(write):
    path = write(
        "old.py",
        """
        from qiskit import *
        from qiskit.providers.aer.noise import NoiseModel, depolarizing_error
        from qiskit.tools.monitor import job_monitor
        from qiskit.extensions import UnitaryGate
        backend = IBMQ.load_account().get_backend("ibmq_lima")
        q, c = QuantumRegister(3, "q"), ClassicalRegister(2, "c")
        qc, _end = QuantumCircuit(q), QuantumCircuit(q, c)
        qc.u3(3.141592653589793, 0, 0, q[0])
        qc.cnot(q[0], q[1])
        _end.measure(q[1], c[1])
        _end.x(q[1:]).c_if(c, 2)
        _end.u1(1, 0).c_if(0, True)
        qc += _end
        qc.measure(q[2], c[0])
        job = execute(qc, BasicAer.get_backend("qasm_simulator"), shots=9, optimization_level=1)
        job_monitor(job)
        assert job.result().get_counts() == {"11": 9}
        unused, noise_model = NoiseModel(), NoiseModel()
        unused.add_all_qubit_quantum_error(depolarizing_error(0.1, 1), "x")
        noise_model.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), "cx")
        """,
    )
    circuit = load(path)
    conditions = [("if_else", 11), ("if_else", 11), ("if_else", 12)]
    assert gates(circuit) == [("u3", 8), ("cx", 9), ("measure", 10), *conditions]
    legacy, noise, _immutable = circuit.notices
    c_if = "" if hasattr(InstructionSet, "c_if") else "c_if, "  # Qiskit 1.x has the real one
    assert f"IBMQ, u3, cnot, {c_if}u1, +=, BasicAer, execute" in legacy
    assert "`noise_model`" in noise
    assert read_noise_model(circuit.noise_model).noise_instructions == ["cx"]
    assert not circuit.source.plain
    assert not hasattr(QuantumCircuit, "cnot")


def test_a_modern_star_import_is_plain_and_a_transpiled_copy_is_no_choice(module):
    path = module("""
        from qiskit import *
        qc = QuantumCircuit(1)
        qc.h(0)
        compiled = transpile(qc, basis_gates=["u"])
    """)
    circuit = load(path)
    assert (gates(circuit), circuit.notices, circuit.source.plain) == ([("h", 4)], (), True)


def test_an_error_after_the_circuit_is_built_is_a_notice(module):
    circuit = load(module("qc = QuantumCircuit(1)\nqc.h(0)\nprint(qc)\ninput('Run it?')"))
    assert (gates(circuit), circuit.source.plain) == ([("h", 3)], False)
    assert "line 5: The module waits for input" in circuit.notices[0]


def test_half_a_circuit_is_never_given(module):
    with pytest.raises(InputError, match="line 4: NameError"):
        load(module("qc = QuantumCircuit(2)\nqc.h(0)\nprint(typo)\nqc.cx(0, 1)"))


def test_a_circuit_inside_main_is_found_and_so_is_its_package(module, write, tmp_path):
    (tmp_path / "project").mkdir()
    write("project/__init__.py", "")
    write("project/parts.py", "def flip(circuit): circuit.x(0)")
    path = module("""
        import sys
        from .parts import flip
        def layer(n):
            part = QuantumCircuit(n)
            part.h(0)
            return part
        def main():
            qc = QuantumCircuit(1)
            qc.compose(layer(1), inplace=True)
            flip(qc)
        if __name__ == "__main__":
            sys.exit(main())
    """)
    circuit = load(path.rename(tmp_path / "project" / "user.py"))
    assert (gates(circuit), circuit.source.plain) == ([("h", 6), ("x", 11)], False)
    assert "run as a program" in circuit.notices[0]


def test_a_notebook_runs_without_its_magics_and_past_a_broken_cell(notebook, tmp_path):
    path = notebook(
        "!touch it's_run\n%matplotlib inline\nimport no_plots\nfrom qiskit import QuantumCircuit",
        "%%bash\ntouch run",
        "%%time\nfrom IPython.display import Latex\n%time qc = QuantumCircuit(5\n % 3)",
        "for q in range(2):\n    !echo $q\n    qc.h(q)\nqc.h?\ndisplay(qc.draw(), Latex('x'))",
    )
    circuit = load(path)
    assert (circuit.num_qubits, gates(circuit)) == (2, [("h", 13), ("h", 13)])
    (notice,) = circuit.notices
    assert "cell 2, line 3: ModuleNotFoundError" in notice
    assert list(tmp_path.iterdir()) == [path]


def test_a_notebooks_error_names_the_cell(notebook):
    path = notebook("import qiskit\nqc = qiskit.QuantumCircuit(2)\nqc.h(0)", "qc.x(0)\nqc.cx(0, 1")
    with pytest.raises(InputError, match=r"IPYNB, cell 3, line 2: SyntaxError"):
        load(path)
