import threading

import psutil
import pytest
from qiskit.quantum_info import Operator

from qcrmut_engine.errors import Cancelled, ChoiceNeeded, InputError
from qcrmut_engine.loading import load, load_fillings
from qcrmut_engine.loading.python import attempts
from qcrmut_engine.loading.reading import Request


@pytest.mark.usefixtures("spawned_children")
def test_a_module_runs_in_its_folder_and_leaves_no_trace(module, write, tmp_path, capfd):
    write("neighbour.py", "def entangle(circuit): circuit.cx(0, 1)")
    write("size.txt", "2")
    path = module("""
        from neighbour import entangle
        def build():
            circuit = QuantumCircuit(int(open("size.txt").read()))
            entangle(circuit)
            return circuit
        def main():
            open("side effect", "w")
        def broken():
            return 1 / 0
        qc = alias = build()
        _private = QuantumCircuit(1)
        print("noise")
        if __name__ == "__main__":
            main()
    """)
    circuit = load(path)
    assert (circuit.name, circuit.source.path) == ("user", path)
    assert [(item.name, item.line) for item in circuit.body] == [("cx", 5)]
    (notice,) = circuit.notices
    assert "broken() failed" in notice
    assert "line 10" in notice
    assert {file.name for file in tmp_path.iterdir()} == {"neighbour.py", "size.txt", "user.py"}
    assert capfd.readouterr() == ("", "")


def test_several_circuits_need_a_choice_that_leaves_out_fillings(module):
    path = module("""
        first = QuantumCircuit(1)
        first.append(placeholder([0], "oracle"))
        def second(size=2): return QuantumCircuit(size)
        def sized(size): return QuantumCircuit(size)
        def number(): return 3
        def flip():
            circuit = QuantumCircuit(1)
            circuit.x(0)
            return circuit
        nothing = QuantumCircuit(1)
        def fillings(): return [nothing, flip()]
    """)
    with pytest.raises(ChoiceNeeded) as raised:
        load(path)
    assert raised.value.choices == ("first", "second", "sized")
    assert list(load(path, circuit="first").fillings) == ["filling_1", "filling_2"]
    second = load(path, circuit="second")
    assert (second.name, second.num_qubits, second.fillings) == ("second", 2, {})
    assert "no placeholder" in second.notices[0]


def test_fillings_may_name_their_placeholders_and_use_own_classes(module):
    path = module("""
        import numpy as np
        from qiskit.circuit import Gate
        class Flip(Gate):
            def __init__(self): super().__init__("h", 1, [])
            def __array__(self, dtype=None, copy=None): return np.array([[0, 1], [1, 0]], complex)
        class Opaque(Gate):
            def __init__(self): super().__init__("b", 1, [])
        circuit = QuantumCircuit(2)
        circuit.append(placeholder([0], "a"))
        circuit.append(Opaque(), [1])
        flip = QuantumCircuit(1)
        flip.append(Flip(), [0])
        fillings = {"both": {"a": flip, "b": flip}, "one": {"a": flip}}
    """)
    assert Operator(load(path).to_qiskit("both")) == Operator.from_label("XX")
    assert list(load_fillings(path)) == ["both.a", "both.b", "one"]


def test_without_fillings_all_circuits_are_fillings(module):
    fillings = load_fillings(module("a = QuantumCircuit(1)\ndef b(): return QuantumCircuit(2)"))
    assert {name: circuit.num_qubits for name, circuit in fillings.items()} == {"a": 1, "b": 2}


def test_lines_follow_gates_through_copies_and_blocks(module):
    path = module("""
        _part = QuantumCircuit(2)
        _part.cx(0, 1)
        _first = QuantumCircuit(2, 1)
        _first.h([0, 1])
        qc = _first.copy().compose(_part)
        qc.compose(_part, [1, 0], front=True, inplace=True)
        qc.append(_part.to_gate(), [0, 1])
        qc.measure(0, 0)
        with qc.if_test((0, 1)) as otherwise:
            qc.x(1)
        with otherwise:
            qc.y(1)
        qc.z(1)
    """)
    assert [item.line for item in load(path).body] == [3, 5, 5, 3, 8, 9, 10, 14]


def test_gates_moved_by_hand_have_no_line_rather_than_a_wrong_one(module):
    path = module("""
        qc = QuantumCircuit(1)
        qc.rx(1, 0)
        qc.rx(2, 0)
        del qc.data[0]
        qc.h(0)
        qc.data = qc.data[::-1]
        qc.x(0)
        qc.measure_all()
        qc.remove_final_measurements()
    """)
    assert [item.line for item in load(path).body] == [None, None, 8]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("def f():\n    QuantumCircuit(1).h(5)\nf()", r", line 3: CircuitError: Index 5 out of"),
        ("qc = (", r", line 2: SyntaxError"),
        ("import neighbour", r", line 2: In neighbour\.py, line 1: ZeroDivisionError"),
        ("placeholder(1, 'x')", r", line 2: 'x' is a gate's name"),
        ("input()", r", line 2: The module waits for input"),
        ("raise SystemExit", r", line 2: The module exits"),
        ("import os; os._exit(3)", r", line 2: This line crashed Python. Check"),
        ("def f(n): return n + 1", r": It builds no circuit"),
        ("qc = QuantumCircuit(1); fillings = {'a': 1}", r": Filling 'a' is a int"),
    ],
)
def test_an_error_shows_the_users_own_line(module, write, text, message):
    write("neighbour.py", "1 / 0")
    with pytest.raises(InputError, match=rf"^user\.py{message}") as raised:
        load(module(text))
    assert raised.value.__cause__ is None


@pytest.mark.usefixtures("spawned_children")
def test_an_endless_module_is_stopped(tmp_path):
    with pytest.raises(InputError, match=r"still loading after 0\.2 seconds"):
        attempts.circuit(
            tmp_path / "a.py",
            "while True: pass",
            Request(),
            None,
            time_limit=0.2,
        )


@pytest.mark.usefixtures("spawned_children")
def test_cancelling_ends_the_running_module(module, tmp_path):
    path = module("""
        import os, pathlib
        pathlib.Path(f"{os.getpid()}.pid").touch()
        while True: pass
    """)
    cancel = threading.Event()

    def cancel_once_running():
        while not any(tmp_path.glob("*.pid")) and not cancel.wait(0.01):
            pass
        cancel.set()

    watcher = threading.Thread(target=cancel_once_running)
    watcher.start()
    try:
        with pytest.raises(Cancelled):
            load(path, cancel=cancel)
    finally:
        cancel.set()
        watcher.join()
    (marker,) = tmp_path.glob("*.pid")
    assert not psutil.pid_exists(int(marker.stem))
