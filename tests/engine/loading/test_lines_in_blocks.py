import json

import pytest

from qcrmut_engine import load
from qcrmut_engine.circuits.blocks import with_inner
from tests.circuits import qasm


def lines(circuit):
    return " ".join(f"{item.name}:{item.line}" for item in with_inner(circuit.loaded))


@pytest.mark.parametrize("expand", [False, True])
def test_blocks_of_a_module(module, expand):
    path = module("""
        from qiskit.circuit import Parameter
        _own = QuantumCircuit(1)
        _own.s(0)
        _own.t(0)
        qc = QuantumCircuit(2, 2)
        with qc.for_loop(range(2)) as i:
            qc.r(2 * i, Parameter("a"), [0, 1])
            with qc.if_test((0, 1)) as otherwise:
                qc.append(_own.to_gate(), [1])
                qc.break_loop()
            with otherwise:
                qc.barrier(0)
                qc.compose(_own, [0], inplace=True)
        with qc.switch(qc.cregs[0]) as case:
            with case(0):
                pass
            with case(case.DEFAULT):
                qc.y(1)
        with qc.if_test((0, 1)) as otherwise:
            qc.z(1)
        with otherwise:
            qc.h(0)
        qc.while_loop((0, 1), _own, [1], [])
        qc = QuantumCircuit(2, 2).compose(qc)
    """)
    circuit = load(path, params={"a": "0.3"}, expand=expand)
    own = "s:10 t:10" if expand else f"{circuit.body[0].blocks[0][2].blocks[0][0].name}:10"
    assert lines(circuit) == (
        f"for_loop:7 r:8 r:8 if_else:9 {own} break_loop:11 barrier:13 s:4 t:5 "
        "switch_case:15 y:19 if_else:20 z:21 h:23 while_loop:24 s:4 t:5"
    )


def test_blocks_of_a_notebook(write):
    sources = [
        "from qiskit import QuantumCircuit\nqc = QuantumCircuit(1, 1)",
        "qc.x(0).c_if(0, 1)\nwith qc.if_test((0, 1)):\n    qc.h(0)",
    ]
    cells = [{"cell_type": "code", "source": source} for source in sources]
    circuit = load(write("a.ipynb", json.dumps({"nbformat": 4, "cells": cells})))
    assert lines(circuit) == "if_else:3 x:3 if_else:4 h:5"


def test_blocks_of_openqasm_3(write):
    text = """
        OPENQASM 3.0; include "stdgates.inc";
        gate sxdg a { h a; sdg a; h a; }
        qubit[2] q; bit[2] c;
        for int i in [0:1] {
          h q;
          if (c[0]) {
            sxdg q[0];
            break;
          } else {
            c[0] = measure q[0];
          }
          rx(i) q[1];
        }
        while (c[1])
          x q[1];
    """
    circuit = load(write("a.qasm", text))
    assert lines(circuit) == (
        "for_loop:4 h:5 h:5 if_else:6 sxdg:7 break_loop:8 measure:10 rx:12 while_loop:14 x:15"
    )
    assert len(circuit.mutable) == 5


def test_the_notice_counts_gates_in_blocks_and_expanding_opens_them(write):
    path = write("a.qasm", qasm(1, "creg c[1]; h q[0];\nif(c==1) u1(0.3) q[0];\nif(c==0) x q[0];"))
    (notice,) = load(path).notices
    assert notice.startswith("Mutable: 2 of 5 instructions. 1 gate will run but not be mutated (u1")
    opened = load(path, expand=True)
    assert (lines(opened), opened.notices) == ("h:4 if_else:5 p:5 if_else:6 x:6", ())


def test_a_placeholder_in_a_block_takes_fillings(module):
    path = module("""
        qc, flip = QuantumCircuit(2, 1), QuantumCircuit(1)
        with qc.if_test((0, 0)):
            qc.append(placeholder([1], "fix"))
        flip.x(0)
        fillings = {"flip": flip}
    """)
    circuit = load(path)
    assert circuit.notices == ()
    assert circuit.to_qiskit("flip").data[0].operation.blocks[0].data[0].name == "x"
