import math

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

from qcrmut_engine import InputError
from qcrmut_gui.actions.pasted_values import holds_several, read_pasted

LAYERS = """
from qiskit import QuantumCircuit
from qiskit.circuit import ParameterVector

def build(n):
    circuit = QuantumCircuit(n)
    for number, angle in enumerate(ParameterVector("θ", 6 * n)):
        circuit.ry(angle, number % n)
    return circuit
"""
RATIO = """
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

circuit = QuantumCircuit(1)
circuit.rx(Parameter("a"), 0)
circuit.ry(1 / Parameter("b"), 0)
circuit.rz(Parameter("c"), 0)
"""
ANGLES = ["θ[0]", "θ[1]", "θ[2]", "θ[3]"]


def marked(form):
    return [name for name, box in form.fields.boxes.items() if box.fault]


def angles_of(window):
    return [item.operation.params[0] for item in window.document.circuit.to_qiskit().data]


def test_a_fault_is_marked_and_no_value_is_lost(user, window, tmp_path):
    (tmp_path / "ratio.py").write_text(RATIO)
    user.drop(tmp_path / "ratio.py")
    form = user.form()
    user.answer("0.5", "0", "pi/")
    assert marked(form) == ["c"] and "'pi/' is not an angle" in form.message.text()
    user.answer("pi/2")  # the focus is on the fault, and only loading finds the next
    assert marked(form) == ["b"] and "do not fit" in form.message.text()
    assert form.fields.values() == {"a": "0.5", "b": "0", "c": "pi/2"}
    user.answer("4")
    assert angles_of(window) == [0.5, 0.25, math.pi / 2]

    before = window.document.circuit
    user.menu("File", "Parameters")
    user.click("Fill all", user.form())
    user.press("Return", "Esc")  # given up while it loads
    user.settle()
    assert window.document.circuit is before


def test_angles_are_filled_together_and_arguments_left_alone(user, window, tmp_path):
    (tmp_path / "layers.py").write_text(LAYERS)
    user.drop(tmp_path / "layers.py")
    form = user.form()
    assert not form.seed.isVisible()
    user.answer("two")
    assert marked(form) == ["n"] and form.fields.values() == {"n": "two"}
    user.answer("2")
    user.type(form.common, "pi/3")
    user.press("Return")
    assert list(form.fields.values().values()) == ["2", *["pi/3"] * 12]

    def drawn(seed):
        user.type(form.seed, seed)
        user.click("Random", form)
        return form.fields.values()

    assert drawn("7") == drawn("7") != drawn("8")
    assert len(set(drawn("7").values())) == 13 and drawn("7")["n"] == "2"
    values = np.arange(1, 13) / 8
    QApplication.clipboard().setText(str(values[:11]))
    user.click("Paste", form)
    assert "11 values, for 12 angles" in form.message.text()
    QApplication.clipboard().setText(repr(values))
    user.press("Ctrl+V")
    user.answer()
    assert sorted(angles_of(window)) == list(values)

    user.menu("File", "Parameters")
    user.answer("1")
    assert "no longer takes θ[6]" in user.form().message.text()
    user.answer()
    assert angles_of(window) == list(values[:6])


@pytest.mark.parametrize(
    "text",
    [
        "[0.5, -1, 2e-3, 3]",
        "[ 5.e-01 -1.e+00\n  2.e-03  3.e+00]",
        "array([[0.5, -1.],\n       [0.002, 3.]], shape=(2, 2), dtype=float32)",
        "[np.float64(0.5), np.float64(-1.0), np.float64(0.002), np.float64(3.0)]",
        "0.5\t−1\t0.002\t3\r\n",
        "0,5\r\n-1\r\n0,002\r\n3\r\n",
        "θ[3]=3\ntheta[0] = 0.5\nθ[1]: -1\nθ[2]\t0,002",
        "theta = [0.5, -1,\n 0.002, 3]",
        '{"θ": [0.5, -1, 0.002, 3]}',
        "{ParameterVectorElement(θ[1]): np.float64(-1), 'θ[0]': 0.5, 'θ[2]': 0.002, 'θ[3]': 3}",
    ],
)
def test_what_can_be_pasted(text):
    values = read_pasted(text, ["n", *ANGLES], ANGLES)
    assert holds_several(text)
    assert [float(values[name]) for name in ANGLES] == [0.5, -1, 0.002, 3] and len(values) == 4


def test_a_part_is_pasted_from_a_field_on():
    assert read_pasted("pi / 2\tnp.pi", ANGLES, ANGLES, "θ[1]") == {"θ[1]": "pi/2", "θ[2]": "pi"}
    assert not any(map(holds_several, ["0.5\n", "-3 * pi / 4"]))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no values"),
        ("[1 2 ... 3 4]", "leaves values out"),
        ("1 2 3 4 5", "5 values, for 4 angles"),
        ("1 2 x 4", r"For θ\[2\], 'x' is not an angle"),
        ("[1, 2, sqrt(2), 4]", "sqrt"),
        ("1\t\t2\t3", "cell is empty"),
        ("1\n\n2\n3", "cell is empty"),
        ("0,5\n1,5\n2,5", "decimal"),
        ("phi=1", "no parameter named 'phi'"),
    ],
)
def test_a_paste_that_does_not_fit_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        read_pasted(text, ANGLES, ANGLES, ANGLES[0])
