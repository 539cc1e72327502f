"""What a script does besides building its circuit."""

import pytest

from qcrmut_engine import Settings
from qcrmut_engine.campaign.notices import loading_notices
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.errors import InputError, ParametersNeeded
from qcrmut_engine.loading import load

PAIR = "qc = QuantumCircuit(2); qc.h(0); qc.cx(0, 1); qc.measure_all()\n"
AER = "from qiskit_aer import AerSimulator; from qiskit_aer.noise import *\n"
MODELS = """
noise_model, used = NoiseModel(), NoiseModel()
noise_model.add_all_qubit_quantum_error(depolarizing_error(0.1, 1), "h")
used.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), "cx")
"""


def names(circuit):
    return [item.name for item in circuit.body]


@pytest.mark.slow
def test_a_long_experiment_is_left_out_and_spoils_no_results(module, write):
    results = write("results.txt", "from last week")
    path = module(f"""{AER}{PAIR}counts = []
while True:
    try: counts.append(AerSimulator().run(qc).result())
    except Exception: pass
later = qc.copy(); later.x(0)
open("results.txt", "w").write(str(len(counts)))""")
    circuit = load(path)
    assert (circuit.source.entry, results.read_text()) == ("later", "from last week")
    assert [notice for notice in circuit.notices if "left out" in notice] == [
        "user.py, line 6: The file's own simulation takes long. "
        "It was left out, and so were the later ones."
    ]


@pytest.mark.slow
def test_a_circuit_that_needs_the_long_experiment_waits_for_it(module):
    path = module(f"""{AER}{PAIR}import time
while time.process_time() < 4: AerSimulator().run(qc).result(); done = True
qc.z(int(done))""")
    circuit = load(path)
    assert (names(circuit)[-1], circuit.notices) == ("z", ())


def test_input_is_answered_with_values(module):
    path = module("qc = QuantumCircuit(int(input('How wide?')))\nqc.x(input().index('1'))")
    with pytest.raises(ParametersNeeded, match=r"line 2.*How wide") as raised:
        load(path)
    assert raised.value.names == ("input1",)
    circuit = load(path, params={"input1": "3", "input2": "001"})
    assert (circuit.num_qubits, circuit.body[0].qubits) == (3, (2,))


def test_a_file_that_is_never_closed_is_still_written_at_once(module):
    code = "import json\njson.dump(3, open('n', 'w'))\nqc = QuantumCircuit(json.load(open('n')))"
    assert load(module(code)).num_qubits == 3


def test_pauses_are_skipped(module):
    circuit = load(module("from time import sleep\nqc = QuantumCircuit(1)\nsleep(999)\nqc.h(0)"))
    assert (names(circuit), circuit.notices) == (["h"], ("Its pauses were skipped (line 4).",))


def test_a_crash_costs_only_its_line(notebook):
    path = notebook(f"from qiskit import QuantumCircuit\n{PAIR}", "import os\nn = os.abort()", "n")
    (notice,) = load(path).notices
    assert notice.endswith("cell 3, line 2: This line crashed Python. It was left out.")


def test_a_crash_inside_main_keeps_its_circuit_unless_that_was_unfinished(module):
    main = "import os\ndef main():\n    c = QuantumCircuit(1); c.h(0)\n    os.abort()\n{}main()"
    assert names(load(module(main.format("")))) == ["h"]
    with pytest.raises(InputError, match="line 5: This line crashed Python"):
        load(module(main.format("    c.x(0)\n")))


def test_a_missing_package_is_one_notice_in_a_module_too(module):
    path = module(f"from absent_kit import mark, plot\nstyle = plot()\n{PAIR}mark(qc, style)")
    with pytest.raises(InputError, match="absent_kit"):  # `mark` may add gates
        load(path)
    path.write_text(path.read_text().replace("mark(qc, style)", "print(mark(qc, style))"))
    (notice,) = load(path).notices
    assert "'absent_kit'" in notice
    assert "--python" in notice


def test_nothing_is_built_on_a_value_that_a_broken_cell_did_not_set(notebook):
    start = "from qiskit import QuantumCircuit\nangle = 0\nqc = QuantumCircuit(1); qc.h(0)"
    with pytest.raises(InputError, match="cell 3, line 1: ZeroDivisionError"):
        load(notebook(start, "angle = 1 / 0", "qc.rx(angle, 0)"))


def test_drawing_writes_over_no_picture(module, write):
    picture = write("circuit.png", "the user's")
    drawing = "qc.draw('mpl', filename='circuit.png'); plt.savefig('circuit.png')"
    assert load(module(f"import matplotlib.pyplot as plt\n{PAIR}{drawing}")).notices == ()
    assert picture.read_text() == "the user's"


@pytest.mark.parametrize(
    "angle",
    [
        "random.random()",
        "random.Random().random()",
        "np.random.rand()",
        "np.random.default_rng().random()",
        "abs(random_unitary(2).data[0, 0])",
    ],
)
def test_random_numbers_are_seeded_with_a_notice(module, angle):
    imports = "import random, numpy as np; from qiskit.quantum_info import random_unitary\n"
    path = module(f"{imports}qc = QuantumCircuit(1); qc.rx({angle}, 0)")
    first, second = load(path), load(path)
    assert first.body[0].angles == second.body[0].angles
    assert ("draws random numbers" in first.notices[0], first.source.plain) == (True, False)


@pytest.mark.parametrize(
    "code", [f"random.seed(7); random.random()\n{PAIR}", f"{PAIR}random.random()"]
)
def test_its_own_seed_or_a_later_draw_needs_no_notice(module, code):
    circuit = load(module(f"import random\n{code}"))
    assert (circuit.notices, circuit.source.plain) == ((), True)


@pytest.mark.parametrize(
    "run",
    [
        "AerSimulator(noise_model=used).run(qc)",
        "AerSimulator().run(qc, noise_model=used)",
        "from qiskit_aer.primitives import SamplerV2\n"
        "SamplerV2(options={'backend_options': {'noise_model': used}}).run([qc])",
        "if __name__ == '__main__':\n    AerSimulator(noise_model=used).run(qc)",
    ],
)
def test_the_noise_model_is_the_one_that_the_simulator_gets(module, run):
    circuit = load(module(AER + MODELS + PAIR + run))
    assert read_noise_model(circuit.noise_model).noise_instructions == ["cx"]
    assert loading_notices(circuit, Settings()) == ["The module's noise model, `used`, is used."]
    assert loading_notices(circuit, Settings(noise=False)) == []


def test_another_circuits_noise_is_not_used(module):
    other = "other = qc.copy(); other.x(0); AerSimulator(noise_model=used).run(other)\n"
    circuit = load(module(f"{AER}{MODELS}{PAIR}{other}AerSimulator().run(qc)"), circuit="qc")
    assert circuit.noise_model is None
    assert "`used` is not used" in circuit.notices[0]


def test_old_module_paths_and_the_name_qiskit(write):
    path = write(
        "old.py",
        """
        from qiskit import *
        from qiskit.circuit.classicalregister import ClassicalRegister
        from qiskit.extensions.standard.x import CnotGate
        from qiskit.quantum_info.synthesis import OneQubitEulerDecomposer
        from qiskit.execute_function import execute
        qc = qiskit.QuantumCircuit(QuantumRegister(2), ClassicalRegister(2))
        qc.append(CnotGate(), [0, 1])
        qiskit.providers.aer.AerSimulator()
        """,
    )
    circuit = load(path)
    assert (names(circuit), len(circuit.notices)) == (["cx"], 1)


@pytest.mark.parametrize("line", ["import qiskit.aqua", "from qiskit.circuit import gone_for_good"])
def test_what_is_gone_from_qiskit_is_not_to_be_installed(module, line):
    with pytest.raises(InputError, match=r"is not in Qiskit \d.*--python"):
        load(module(line))


@pytest.mark.slow
def test_the_shared_cases(shared):
    def only_notice(name):
        (notice,) = [
            each
            for each in load(shared / "cases" / "opening" / name).notices
            if not each.startswith("Mutable")
        ]
        return notice

    assert "random numbers" in only_notice("unseeded.py")
    assert "`lab`" in only_notice("two_noise_models.py")
    assert "takes long" in only_notice("long_experiment.py")
    assert "--python" in only_notice("missing_package.ipynb")
    assert "older Qiskit" in only_notice("old_module_path.py")
