"""The operators that give a call other qubits, angles or bits."""

import ast
from collections.abc import Iterator

from qcrmut_engine.project.methods import EVEN_AT_PI, GATES, SYMMETRIC
from qcrmut_engine.project.operators.expressions import backwards, neighbour
from qcrmut_engine.project.operators.targets import Call, Change, Operand, Targets
from qcrmut_engine.project.syntax import Syntax


def attributes(targets: Targets) -> Iterator[Change]:
    for call in targets.calls:
        if call.name == "id":
            continue
        yield from _exchanged_qubits(call)
        yield from _neighbouring_qubits(call)
        for angle in call.angles or _angles_of_appended_gate(call):
            for code in _other_angles(call, angle):
                yield call.changed({angle.node: code})


def measurements(targets: Targets) -> Iterator[Change]:
    for call in targets.calls:
        bits = call.operands.get("cbit")
        if bits is None:
            continue
        if bits.is_several:
            yield call.changed({bits.node: backwards(call.syntax, bits.node)})
        for bit in bits.items() if len(bits.items()) == 1 else ():
            if code := neighbour(call, bit, [], "bits"):
                yield call.changed({bit.node: code})


def _exchanged_qubits(call: Call) -> Iterator[Change]:
    if not call.is_complete_gate or call.name in SYMMETRIC or len(call.qubits) < 2:
        return
    control, target = call.qubits[0], call.qubits[-1]
    if call.name.startswith("mc"):
        control = control.items()[-1]
        if control is call.qubits[0] or not control.is_single:
            return
    code = call.syntax.argument
    yield call.changed({control.node: code(target.node), target.node: code(control.node)})


def _neighbouring_qubits(call: Call) -> Iterator[Change]:
    if call.method in GATES and not call.is_complete_gate:
        return
    qubits = [item for operand in call.qubits for item in operand.items()]
    for qubit in qubits:
        others = [other for other in qubits if other is not qubit]
        if code := neighbour(call, qubit, others, "qubits"):
            yield call.changed({qubit.node: code})


def _angles_of_appended_gate(call: Call) -> list[Operand]:
    """The `theta` of `append(RYGate(theta), ...)`."""
    added = call.operands.get("instruction")
    if added is None or not isinstance(added.node, ast.Call):
        return []
    class_name = ast.unparse(added.node.func).rpartition(".")[2]
    gate = GATES.get(class_name.removesuffix("Gate").lower().replace("phase", "p"))
    if gate is None or not class_name.endswith("Gate"):
        return []
    angles = added.node.args[: len(gate.angles)]
    return [Operand(angle, []) for angle in angles if not isinstance(angle, ast.Starred)]


def _other_angles(call: Call, angle: Operand) -> Iterator[str]:
    syntax, node = call.syntax, angle.node
    is_zero = isinstance(node, ast.Constant) and not node.value
    # A variable that was always 0 or π says that the tests are narrow, so it is still patched.
    if is_zero:
        return
    is_pi = syntax.code(node).removeprefix("-").rpartition(".")[2] == "pi" and not isinstance(
        node, ast.BinOp
    )
    factor = _as_factor(syntax, node)
    if not (is_pi and call.name in EVEN_AT_PI):
        yield factor[1:].lstrip() if factor.startswith("-") else f"-{factor}"
    yield f"{factor} / 2"
    yield f"{factor} * 2"


def _as_factor(syntax: Syntax, node: ast.expr) -> str:
    """Code that needs no brackets after a minus sign or before `* 2`."""
    first = node
    while isinstance(first, ast.BinOp) and isinstance(first.op, ast.Mult | ast.Div):
        first = first.left
    if isinstance(first, ast.UnaryOp) and isinstance(first.op, ast.USub):
        return syntax.argument(node)
    is_product = first is not node and not isinstance(first, ast.BinOp)
    return syntax.argument(node) if is_product else syntax.atom(node)
