"""The operators that take out, replace, put in or invert what a call adds."""

import ast
from collections.abc import Iterator

from qcrmut_engine.project.forms import is_unpacked, method_name, receiver_of
from qcrmut_engine.project.methods import PARAMETERS, SELF_INVERSE
from qcrmut_engine.project.operators.targets import Call, Change, Operand, Targets, is_repeatable
from qcrmut_engine.project.syntax import on_one_line

# The gates of one shape, and those among them that Qiskit 1.x has and Aer runs untranslated.
_FAMILIES = [
    ("h x y z s sdg t tdg sx sxdg id", "h x y z s sdg t tdg sx"),
    ("rx ry rz p", "rx ry rz"),
    ("cx cy cz ch cs csdg csx swap iswap dcx ecr", "cx cy cz swap"),
    ("crx cry crz cp", "crx cry crz cp"),
    ("rxx ryy rzz rzx", "rxx ryy rzz rzx"),
    ("ccx ccz cswap rccx", "ccx ccz cswap"),
    ("mcp mcrx mcry mcrz", "mcp"),
]
_REPLACEMENTS = {name: others.split() for names, others in _FAMILIES for name in names.split()}
_SAME_UP_TO_PHASE = ("p", "rz")
_INSERTED = {"x": "", "z": "", "h": "", "t": "", "ry": "0.5, "}


def deletions(targets: Targets) -> Iterator[Change]:
    for call in targets.calls:
        if call.name in ("inverse", "id"):
            continue
        description = f"Delete {call.quoted}"
        if call.statement:
            yield Change(call.site, call.statement, "pass", call.method, description)
        elif call.returns_circuit:
            code = f"{call.receiver}.copy()"
            yield Change(call.site, call.node, code, call.method, description)
        else:
            yield Change(call.site, call.whole, "None", call.method, description)
    for site in targets.joins:
        description = f"Delete {on_one_line(targets.syntax.code(site.anchor))}"
        yield Change(site, site.anchor, "pass", "compose", description)


def replacements(targets: Targets) -> Iterator[Change]:
    for call in targets.calls:
        for name in _REPLACEMENTS.get(call.name, ()):
            changes_nothing = name == call.name or (call.name, name) == _SAME_UP_TO_PHASE
            if not changes_nothing and (code := _renamed(call, name)):
                yield call.replaced(code, name)


def _renamed(call: Call, name: str) -> str | None:
    syntax, node = call.syntax, call.node
    parameters = PARAMETERS[call.method]
    if not node.keywords and len(node.args) <= len(parameters):
        return syntax.rewritten(
            node, {node.func: syntax.code(node.func)[: -len(call.method)] + name}
        )
    if not call.is_complete_gate or is_unpacked(node) or len(node.args) > len(parameters):
        return None
    # Gates name their parameters differently, and not all take a label.
    arguments = [syntax.argument(call.operands[parameter].node) for parameter in parameters]
    if state := call.operands.get("ctrl_state"):
        if not name.startswith("c") or (name == "cswap") != (call.name == "cswap"):
            return None
        arguments.append(f"ctrl_state={syntax.argument(state.node)}")
    return f"{call.receiver}.{name}({', '.join(arguments)})"


def insertions(targets: Targets) -> Iterator[Change]:
    next_calls = {
        first.node: targets.syntax.code(second.whole)
        for first, second in targets.neighbouring_calls()
        if not targets.syntax.is_skipped(second.node)
    }
    for call in targets.calls:
        if call.returns_circuit or call.name == "measure" or call.facts.get("other"):
            continue
        if not is_repeatable(receiver_of(call.node)):
            continue
        qubits = [
            item for operand in call.qubits for item in operand.items() if _can_take_gate(item)
        ]
        codes = [call.syntax.argument(qubit.node) for qubit in qubits]
        gates = [(gate, angle + code) for code in codes for gate, angle in _INSERTED.items()]
        if len(qubits) > 1 and qubits[-2].is_single and qubits[-1].is_single:
            gates.append(("cz", ", ".join(codes[-2:])))
        following = next_calls.get(call.node)
        for gate, arguments in gates:
            # Inserted after the same gate, it gives the same text as before it.
            if following != f"{call.receiver}.{gate}({arguments})":
                yield _inserted(call, gate, arguments)


def _can_take_gate(qubit: Operand) -> bool:
    return is_repeatable(qubit.node) and "none" not in qubit.kinds


def _inserted(call: Call, gate: str, arguments: str) -> Change:
    syntax, added = call.syntax, f"{call.receiver}.{gate}({arguments})"
    description = f"Insert {added} after {call.quoted}"
    if statement := call.statement:
        indent = syntax.indent(statement)
        separator = "; " if indent is None else f"\n{indent}"
        code = syntax.code(statement) + separator + added
        return Change(call.site, statement, code, gate, description)
    code = f"({syntax.code(call.whole)}, {added})[0]"
    return Change(call.site, call.whole, code, gate, description)


def inversions(targets: Targets) -> Iterator[Change]:
    syntax = targets.syntax
    for call in targets.calls:
        if call.name == "inverse" and not _is_self_inverse(receiver_of(call.node), []):
            # Like the inverse, a circuit that is kept must be a new one.
            is_kept = not isinstance(syntax.parents[call.node], ast.Call | ast.Attribute)
            code = call.receiver + (".copy()" if is_kept and not call.facts.get("gate") else "")
            yield Change(
                call.site, call.node, code, "inverse", f"Drop the inverse in {call.quoted}"
            )
        added = call.operands.get("instruction") or call.operands.get("other")
        if added and _can_be_inverted(added):
            yield call.changed({added.node: f"{syntax.atom(added.node)}.inverse()"})


def _can_be_inverted(added: Operand) -> bool:
    if method_name(added.node) == "inverse" or isinstance(added.node, ast.Constant):
        return False
    invertible = all(seen.get("invertible") for seen in added.seen)
    return invertible and not _is_self_inverse(added.node, added.seen)


def _is_self_inverse(node: ast.expr, seen: list[dict]) -> bool:
    classes = [one.get("class", "") for one in seen]
    if not classes and isinstance(node, ast.Call):
        classes = [ast.unparse(node.func).rpartition(".")[2]]
    return bool(classes) and all(
        name.endswith("Gate") and name.removesuffix("Gate").lower() in SELF_INVERSE
        for name in classes
    )
