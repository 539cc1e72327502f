"""The original above the mutant, by Qiskit's own drawer, for papers and slides."""

import io
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, Clbit, ControlFlowOp, Gate, Parameter

from qcrmut_engine.circuits.blocks import with_blocks, with_inner, without_barriers
from qcrmut_engine.circuits.circuit import Circuit, append_instructions
from qcrmut_engine.circuits.conditions import moved
from qcrmut_engine.circuits.headings import angles_text
from qcrmut_engine.circuits.instruction import Instruction
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.mutation.mutation import Mutation
from qcrmut_engine.reports.charts import picture_format
from qcrmut_engine.workers.local import Workers

_CONTEXT = 12  # instructions on each side; the drawer takes 4 s for a thousand
_MOST_WIRES = 16  # with more, only those in use are drawn
_DPI, _MOST_PIXELS = 150, 8000  # of the height
_symbol = cache(Parameter)  # a circuit refuses two parameters of one name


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
    removed, added = mutation.removed(circuit), mutation.added(circuit)
    body, at = circuit.body, circuit.numbering.outermost(mutation.position)
    resume = at + (mutation.removes or at != mutation.position)
    first, last = max(at - _CONTEXT, 0), min(resume + _CONTEXT, len(body))
    part = "" if last - first == len(body) else f" (gates {first} to {last - 1} of {len(body)})"
    sides = {
        f"Original{part}": _excerpt(circuit, mutation, [removed] if removed else []),
        f"Mutant: {description}": _excerpt(circuit, mutation, [added] if added else []),
    }
    columns = max(
        sum(1 + 2 * len(item.blocks) for item in with_inner(shown)) for shown in sides.values()
    )
    all_wires = circuit.num_qubits <= _MOST_WIRES
    rows = [
        len(circuit.registers.cregs) + (circuit.num_qubits if all_wires else len(_used(shown)))
        for shown in sides.values()
    ]
    height = 0.75 * sum(rows) + 2
    figure = Figure((3 + 0.75 * columns, height))
    both = figure.subplots(2, height_ratios=[count + 1 for count in rows])
    try:
        for axes, (title, shown) in zip(both, sides.items(), strict=True):
            drawn: QuantumCircuit = circuit.registers.copy_empty_like()
            drawn.global_phase = 0
            append_instructions(drawn, shown)
            _on_shared_bits(drawn).draw("mpl", ax=axes, fold=-1, idle_wires=all_wires)
            axes.set_anchor("W")
            axes.set_title(
                title if all_wires else f"{title}; wires in use only", loc="left", parse_math=False
            )
        picture = io.BytesIO()
        dpi = min(_DPI, _MOST_PIXELS / height)
        figure.savefig(picture, format=kind, dpi=dpi, bbox_inches="tight")
    except ValueError as error:  # the drawer reads register names as TeX
        raise InputError(
            "Qiskit's drawer cannot write a name in this circuit. "
            "Rename its registers with letters and digits."
        ) from error
    return picture.getvalue()


def _used(items: Sequence[Instruction]) -> set[int]:
    return {qubit for item in items if item.kind != "barrier" for qubit in item.qubits}


def _excerpt(circuit: Circuit, mutation: Mutation, change: list[Instruction]) -> list[Instruction]:
    """The change between two barriers, with its neighbours in each block around it."""
    start, resume = mutation.position, mutation.position + mutation.removes
    block = circuit.numbering.block_of(start)
    qubits = tuple(range(circuit.num_qubits))
    if block.owner is not None:
        qubits = tuple(sorted({*circuit.body[block.owner].qubits, *mutation.qubits}))
    shown = [_barrier(qubits, "change"), *map(_drawable, change), _barrier(qubits)]
    while True:
        before, after = block.body[: start - block.start], block.body[resume - block.start :]
        shown = [*map(_drawable, before[-_CONTEXT:]), *shown, *map(_drawable, after[:_CONTEXT])]
        if block.owner is None:
            return shown
        owner = _drawable(circuit.body[block.owner])
        blocks: list[Sequence[Instruction]] = list(owner.blocks)
        blocks[block.number] = [*_left_out(before, owner), *shown, *_left_out(after, owner)]
        shown = [with_blocks(owner, blocks)]
        start, resume = block.owner, block.owner + 1
        block = circuit.numbering.block_of(start)


def _on_shared_bits(circuit: QuantumCircuit) -> QuantumCircuit:
    """The drawer fails on a block with bits of its own, as an inserted measurement gives it."""
    shared = circuit.copy_empty_like()
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, ControlFlowOp):
            blocks = [_moved_to(block, item.clbits, circuit) for block in operation.blocks]
            operation = operation.replace_blocks([_on_shared_bits(block) for block in blocks])
        shared._append(item.replace(operation=operation))
    return shared


def _moved_to(
    block: QuantumCircuit, clbits: Sequence[Clbit], outer: QuantumCircuit
) -> QuantumCircuit:
    registers = [register for register in outer.cregs if set(register) <= set(clbits)]
    result = QuantumCircuit(list(block.qubits), list(clbits), *registers)
    bits = dict(zip(block.clbits, clbits, strict=True))
    for item in block.data:
        places = [bits[bit] for bit in item.clbits]
        result._append(item.replace(operation=moved(item, bits, result), clbits=places))
    return result


def _barrier(qubits: tuple[int, ...], label: str | None = None) -> Instruction:
    return Instruction(Barrier(len(qubits), label=label), qubits)


def _left_out(items: Sequence[Instruction], owner: Instruction) -> list[Instruction]:
    more = len(items) - _CONTEXT
    return [_barrier(owner.qubits, f"{more} more")] if more > 0 else []


def _drawable(item: Instruction) -> Instruction:
    if item.blocks:
        blocks = map(without_barriers, item.blocks)
        return with_blocks(
            item, ([*map(_drawable, b[:_CONTEXT]), *_left_out(b, item)] for b in blocks)
        )
    if len(item.contents) == 1:
        return _drawable(item.contents[0])
    if item.symbolic and item.gate:  # Qiskit's name for a loop's counter would not fit the box
        angles = angles_text(item).replace("$", "＄").split(", ")
        return replace(item, operation=item.gate.build(tuple(map(_symbol, angles))))
    if "$" in item.name:  # which would start a formula
        renamed = Gate(item.name.replace("$", "＄"), len(item.qubits), [])
        return replace(item, operation=renamed, clbits=())
    return item
