"""From what a reader found to the circuit that campaigns use."""

from dataclasses import replace
from pathlib import Path

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit, Source
from qcrmut_engine.circuits.conditions import without_gate_conditions
from qcrmut_engine.circuits.expansion import expanded
from qcrmut_engine.circuits.instruction import read_instructions
from qcrmut_engine.circuits.noise_json import noise_on_wires
from qcrmut_engine.circuits.portable import portable_circuit
from qcrmut_engine.loading.reading import Reading, Request


def to_circuit(reading: Reading, path: Path, request: Request) -> Circuit:
    reading = reading.with_values(request)
    whole, lines, inner_lines = reading.circuit, reading.lines, reading.inner_lines
    if request.expand:
        whole, lines, inner_lines = expanded(whole, lines, inner_lines)
    elif reading.format == "python":
        whole = portable_circuit(whole)  # a user's opaque class becomes a placeholder here
    fillings, notices = reading.fillings, reading.notices
    if fillings and not _has_placeholder(whole):
        fillings = {}
        notices += ("The module's fillings are not used, since this circuit has no placeholder.",)
    circuit = Circuit.from_qiskit(whole, fillings, lines=lines, inner_lines=inner_lines)
    noise = reading.noise_model
    if noise and circuit.wires.narrowed:
        noise = noise_on_wires(noise, circuit.wires.index)
    return replace(
        circuit,
        name=reading.name,
        notices=(*notices, *circuit.notices),
        source=_source(reading, path, request),
        noise_model=noise,
    )


def _source(reading: Reading, path: Path, request: Request) -> Source:
    return Source(
        path,
        request.circuit,
        reading.format,
        reading.entry,
        request.params,
        request.expand,
        plain=reading.plain and not request.params and not request.expand,
        python=request.python,
        others=reading.others,
        files=reading.files,
    )


def _has_placeholder(circuit: QuantumCircuit) -> bool:
    items = read_instructions(without_gate_conditions(circuit))
    return any(item.kind == "placeholder" for item in with_inner(items))
