"""Code for a value near the one that an expression has."""

import ast

from qcrmut_engine.project.forms import receiver_of
from qcrmut_engine.project.operators.targets import Call, Operand, function_name, is_repeatable
from qcrmut_engine.project.syntax import Syntax


def whole_number(node: ast.expr) -> int | None:
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        inner = whole_number(node.operand)
        return None if inner is None else -inner
    return node.value if isinstance(node, ast.Constant) and type(node.value) is int else None


def shifted(syntax: Syntax, node: ast.expr, step: int) -> str:
    """`node + step`, as a person would write it."""
    if (number := whole_number(node)) is not None:
        return str(number + step)
    code = syntax.atom(node)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
        code = syntax.argument(node)
        if (number := whole_number(node.right)) is not None:
            step += number if isinstance(node.op, ast.Add) else -number
            is_sum = isinstance(node.left, ast.BinOp) and isinstance(
                node.left.op, ast.Add | ast.Sub
            )
            code = syntax.argument(node.left) if is_sum else syntax.atom(node.left)
    return f"{code} {'+' if step > 0 else '-'} {abs(step)}" if step else code


def as_sequence(syntax: Syntax, node: ast.expr) -> str:
    """Code that can be sliced."""
    if isinstance(node, ast.List | ast.Tuple | ast.ListComp) or function_name(node) == "list":
        return syntax.atom(node)
    return f"list({syntax.argument(node)})"


def backwards(syntax: Syntax, node: ast.expr) -> str:
    """The same items in the other order."""
    if isinstance(node, ast.Call) and function_name(node) == "reversed" and len(node.args) == 1:
        return syntax.atom(node.args[0])
    if isinstance(node, ast.Subscript) and ast.unparse(node.slice) == "::-1":
        return syntax.atom(node.value)
    written = node.elts if isinstance(node, ast.List) else []
    if written and not any(isinstance(item, ast.Starred) for item in written):
        return f"[{', '.join(syntax.argument(item) for item in reversed(written))}]"
    return f"{as_sequence(syntax, node)}[::-1]"


def neighbour(call: Call, operand: Operand, others: list[Operand], wires: str) -> str | None:
    """The next of the circuit's `wires`, "qubits" or "bits", that is none of `others`."""
    if not operand.is_single:
        return None
    if not operand.seen:
        return _neighbour_by_form(call.syntax, operand.node, others)
    syntax, node = call.syntax, operand.node
    sizes = [sample[wires] for sample in call.samples]
    if max(sizes) < 2 or min(sizes) < 1 or any("at" not in seen for o in others for seen in o.seen):
        return None
    indices = [seen["at"][0] for seen in operand.seen]
    taken = [
        {index % size for other in others for index in other.seen[turn]["at"]}
        for turn, size in enumerate(sizes)
    ]

    def is_free(moved: list[int]) -> bool:
        places = zip(moved, sizes, taken, strict=True)
        return all(-size <= at < size and at % size not in used for at, size, used in places)

    # Calls that were not sampled may reach either end, unless the index is a constant.
    all_seen = not call.facts.get("partial")
    if operand.kinds == {"int"} and (all_seen or whole_number(node) is not None):
        for step in (1, -1):
            moved = [index + step for index in indices]
            if is_free(moved) and (min(moved) >= 0 or min(indices) < 0):
                return shifted(syntax, node, step)
    if operand.kinds == {"bit"} and isinstance(node, ast.Subscript) and all_seen:
        written = whole_number(node.slice)
        is_register = all(written in (None, seen["position"]) for seen in operand.seen)
        is_number = not isinstance(node.slice, ast.Constant) or written is not None
        for step in (1, -1) if is_register and is_number else ():
            inside = all(0 <= seen["position"] + step < seen["size"] for seen in operand.seen)
            if inside and is_free([index + step for index in indices]):
                return f"{syntax.atom(node.value)}[{shifted(syntax, node.slice, step)}]"

    if not is_repeatable(receiver_of(call.node)) or call.receiver == "super()":
        return None
    listed = "qubits" if wires == "qubits" else "clbits"
    for step in (-1, 1):
        if is_free([(index + step) % size for index, size in zip(indices, sizes, strict=True)]):
            if (number := whole_number(node)) is not None and len(set(sizes)) == 1:
                return str((number + step) % sizes[0])
            if number == 0 and step == -1:
                return f"{call.receiver}.num_{listed} - 1"
            if operand.kinds == {"int"}:
                return f"({shifted(syntax, node, step)}) % {call.receiver}.num_{listed}"
            if operand.kinds == {"bit"} and step == -1:  # index −1 is the last
                index = f"{call.receiver}.find_bit({syntax.argument(node)}).index"
                return f"{call.receiver}.{listed}[{index} - 1]"
    return None


def _neighbour_by_form(syntax: Syntax, node: ast.expr, others: list[Operand]) -> str | None:
    index = node.slice if isinstance(node, ast.Subscript) else node
    number = whole_number(index)
    if number is None and not isinstance(index, ast.BinOp) and index is node:
        return None  # a bare name may as well be a qubit or a register
    if number is None and not isinstance(index, ast.Name | ast.BinOp):
        return None
    taken = {"".join(syntax.code(other.node).split()) for other in others}
    for step in (1,) if number == 0 else (-1, 1):
        code = shifted(syntax, index, step)
        if isinstance(node, ast.Subscript):
            code = f"{syntax.atom(node.value)}[{code}]"
        if "".join(code.split()) not in taken:
            return code
    return None
