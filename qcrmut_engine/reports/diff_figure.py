"""The original above the mutant, by Qiskit's own drawer, for papers and slides."""

import io
from dataclasses import replace

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Gate

from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.reports.charts import picture_format
from qcrmut_engine.workers.local import Workers

_CONTEXT = 12  # instructions on each side; the drawer takes 4 s for a thousand


def save_diff(
    circuit: Circuit, mutation: Mutation, path: PathLike, *, workers: Workers | None = None
) -> None:
    """Write a PNG, SVG or PDF, with the change between two barriers."""
    arguments = (circuit, mutation, picture_format(path))
    picture = workers.call(_draw, *arguments) if workers else _draw(*arguments)
    with replacing(path) as scratch:
        scratch.write_bytes(picture)


def _draw(circuit: Circuit, mutation: Mutation, kind: str) -> bytes:
    from matplotlib.figure import Figure  # slow to import, and most commands draw nothing

    description = mutation.describe(circuit)
    circuit = mutation.context(circuit)
    body, at, added = circuit.body, mutation.position, mutation.added(circuit)
    first, resume = max(at - _CONTEXT, 0), at + mutation.removes
    last = min(resume + _CONTEXT, len(body))
    everywhere = tuple(range(circuit.num_qubits))
    opening = Instruction(Barrier(len(everywhere), label="change"), everywhere)
    closing = Instruction(Barrier(len(everywhere)), everywhere)
    part = "" if last - first == len(body) else f" (gates {first} to {last - 1} of {len(body)})"
    sides = {
        f"Original{part}": list(body[at:resume]),
        f"Mutant: {description}": [added] if added else [],
    }
    wires = circuit.num_qubits + len(circuit.registers.cregs)
    figure = Figure((3 + 0.75 * (last - first + 3), 1.5 * wires + 2))
    try:
        for axes, (title, change) in zip(figure.subplots(2), sides.items(), strict=True):
            drawn: QuantumCircuit = circuit.registers.copy_empty_like()
            drawn.global_phase = 0
            shown = (*body[first:at], opening, *change, closing, *body[resume:last])
            append_instructions(drawn, map(_drawable, shown))
            drawn.draw("mpl", ax=axes, fold=-1, idle_wires=True)
            axes.set_anchor("W")
            axes.set_title(title, loc="left", parse_math=False)
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=150, bbox_inches="tight")
    except ValueError as error:  # the drawer reads register names as TeX
        raise InputError(
            "Qiskit's drawer cannot write a name in this circuit. "
            "Rename its registers with letters and digits."
        ) from error
    return picture.getvalue()


def _drawable(item: Instruction) -> Instruction:
    if len(item.contents) == 1:
        return _drawable(item.contents[0])
    if "$" in item.name:  # which would start a formula
        renamed = Gate(item.name.replace("$", "＄"), len(item.qubits), [])
        return replace(item, operation=renamed, clbits=())
    return item
