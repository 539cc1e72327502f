"""The operators that change in which order gates are added, and how many."""

import ast
from collections.abc import Iterator

from qcrmut_engine.project.methods import DIAGONAL, GATES
from qcrmut_engine.project.operators.expressions import (
    as_sequence,
    backwards,
    shifted,
    whole_number,
)
from qcrmut_engine.project.operators.targets import Call, Change, GateLoop, Targets, function_name
from qcrmut_engine.project.sites import repeated_nodes


def reorderings(targets: Targets) -> Iterator[Change]:
    syntax = targets.syntax
    for call in targets.calls:
        for qubits in call.qubits if _has_ordered_lists(call) else ():
            if qubits.is_several:
                yield call.changed({qubits.node: backwards(syntax, qubits.node)})
    for loop in targets.loops:
        turns = _most_turns(loop)
        if (turns is None or turns > 1) and not _is_one_layer(loop):
            items = loop.node.iter
            is_range = function_name(items) == "range"
            code = f"reversed({syntax.code(items)})" if is_range else backwards(syntax, items)
            yield loop.over(code, "Reverse")
    for first, second in targets.neighbouring_calls():
        assert first.statement and second.statement
        if not _commute(first, second):
            between = syntax.text[syntax.end(first.statement) : syntax.start(second.statement)]
            code = syntax.code(second.statement) + between + syntax.code(first.statement)
            description = f"Exchange {first.quoted} and {second.quoted}"
            yield Change(first.site, first.statement, code, first.method, description, second)


def shortened_loops(targets: Targets) -> Iterator[Change]:
    syntax = targets.syntax
    for loop in targets.loops:
        items = loop.node.iter
        if bounds := _range_bounds(items):
            stop = bounds[-1]
            start = shifted(syntax, bounds[0], 1) if len(bounds) == 2 else "1"
            without_first = f"range({start}, {syntax.argument(stop)})"
            without_last = syntax.rewritten(items, {stop: shifted(syntax, stop, -1)})
        else:
            sequence = as_sequence(syntax, items)
            without_first, without_last = f"{sequence}[1:]", f"{sequence}[:-1]"
        yield loop.over(without_first, "Leave out the first turn of")
        if _most_turns(loop) != 1:
            yield loop.over(without_last, "Leave out the last turn of")


def _range_bounds(node: ast.expr) -> list[ast.expr]:
    """The arguments of a `range` that counts in ones."""
    if not isinstance(node, ast.Call) or function_name(node) != "range" or len(node.args) > 2:
        return []
    return [] if any(isinstance(bound, ast.Starred) for bound in node.args) else node.args


def _most_turns(loop: GateLoop) -> int | None:
    items = loop.node.iter
    if loop.turns is not None:
        return loop.turns
    if isinstance(items, ast.List | ast.Tuple):
        return (
            None if any(isinstance(item, ast.Starred) for item in items.elts) else len(items.elts)
        )
    bounds = _range_bounds(items)
    return whole_number(bounds[0]) if len(bounds) == 1 else None


def _has_ordered_lists(call: Call) -> bool:
    """Controls have no order, nor have the qubits that one gate is repeated on."""
    if call.method in GATES:
        paired = [qubits for qubits in call.qubits if not qubits.is_single]
        return len(paired) > 1
    return call.name not in ("measure", "reset")


def _is_one_layer(loop: GateLoop) -> bool:
    """Whether each turn only acts on a qubit of its own, so that their order is of no account."""
    syntax, variable = loop.syntax, loop.node.target
    ours = {call.node for call in loop.calls}
    for node in repeated_nodes(loop.node, syntax):
        is_other_call = isinstance(node, ast.Call) and node not in ours
        if is_other_call or isinstance(node, ast.Assign | ast.AugAssign | ast.Break | ast.Return):
            return False
    if not ours:
        return False
    if all(call.name in DIAGONAL for call in loop.calls):
        return True
    if any(call.name != "measure" and not call.is_complete_gate for call in loop.calls):
        return False
    qubits = [qubit.node for call in loop.calls for qubit in call.qubits]
    if len({syntax.code(qubit) for qubit in qubits}) != 1:
        return False
    index = qubits[0].slice if isinstance(qubits[0], ast.Subscript) else qubits[0]
    if isinstance(variable, ast.Tuple) and function_name(loop.node.iter) == "enumerate":
        variable = variable.elts[0]
    return syntax.code(index) == syntax.code(variable)


def _commute(first: Call, second: Call) -> bool:
    if first.receiver != second.receiver or first.quoted == second.quoted:
        return True
    if first.whole is not first.node or second.whole is not second.node:
        return False  # a condition reads bits, whichever qubits the gate is on
    if first.name in DIAGONAL and second.name in DIAGONAL:
        return True
    if first.name == second.name and len(first.qubits) == 1 and len(first.angles) < 2:
        return first.method in GATES or first.name in ("measure", "reset") or _apart(first, second)
    return _apart(first, second)


def _apart(first: Call, second: Call) -> bool:
    for qubits_of in (_written_qubits, _seen_qubits):
        one, other = qubits_of(first), qubits_of(second)
        if one and other and len({base for base, _ in one | other}) == 1:
            return one.isdisjoint(other)
    return False


def _written_qubits(call: Call) -> set[tuple[str, int]]:
    """Each as its register and index, or none unless all are constants."""
    qubits = set()
    for item in (item.node for operand in call.qubits for item in operand.items()):
        base, index = "", whole_number(item)
        if isinstance(item, ast.Subscript):
            base, index = call.syntax.code(item.value), whole_number(item.slice)
        if index is None or index < 0:
            return set()
        qubits.add((base, index))
    return qubits if call.method not in GATES or call.is_complete_gate else set()


def _seen_qubits(call: Call) -> set[tuple[str, int]]:
    seen = [one for operand in call.qubits for one in operand.seen]
    unknown = call.method in GATES and not call.is_complete_gate
    if unknown or call.facts.get("partial") or any(min(one.get("at") or [-1]) < 0 for one in seen):
        return set()
    return {("", index) for one in seen for index in one["at"]}
