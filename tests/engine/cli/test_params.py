ANSATZ = """
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter, ParameterVector

circuit = QuantumCircuit(1)
circuit.rx(Parameter("t"), 0)
for angle in ParameterVector("θ", 48):
    circuit.ry(angle, 0)
"""


def test_a_vector_is_asked_for_as_one_list(qcrmut, tmp_path):
    (path := tmp_path / "ansatz.py").write_text(ANSATZ, encoding="utf-8")
    words = " ".join(qcrmut("plan", path, code=2).err.split())
    assert 'Use --param "θ=[…]" with 48 values, and --param t=VALUE.' in words
    qcrmut("plan", path, "--param", f"θ={[0.5] * 48}", "--param", "t=1")
