"""Branches and loops: blocks of the circuit where they can or must be, and else written out."""

import contextlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from openqasm3 import ast
from qiskit.circuit import CASE_DEFAULT
from qiskit.circuit.classical import expr

from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm.interpreter import measured, syntax, variables
from qcrmut_engine.loading.qasm.interpreter.expressions import (
    counted,
    evaluate,
    kind_of,
    tested,
    whole,
)
from qcrmut_engine.loading.qasm.interpreter.measured import Measured
from qcrmut_engine.loading.qasm.interpreter.state import MEASURED, Jump, Loop, State, Variable
from qcrmut_engine.loading.qasm.interpreter.values import Bits, Duration, Kind, Word
from qcrmut_engine.loading.qasm.problems import Invalid, Unsupported

_BREAK, _CONTINUE = ast.BreakStatement, ast.ContinueStatement
_LEAVING = (ast.ReturnStatement, ast.EndStatement)
_TURNS_TO_BEGIN = 10  # looking through a loop's body takes about as long as so many turns


def branch(state: State, node: ast.BranchingStatement) -> None:
    value, builder = tested(state, node.condition), state.builder
    if not isinstance(value, Measured):
        state.run_scoped(node.if_block if value else node.else_block)
        return
    _begin(state, [node.if_block, node.else_block])
    with builder.block(builder.circuit.if_test(measured.condition(value))) as otherwise:
        state.run_scoped(node.if_block)
    if node.else_block:
        with builder.block(otherwise):
            state.run_scoped(node.else_block)


def switch(state: State, node: Any) -> None:
    value, builder = tested(state, node.target), state.builder
    cases = [([whole(state, e) for e in labels], body.statements) for labels, body in node.cases]
    labels = [label for listed, _ in cases for label in listed]
    if len(set(labels)) < len(labels):
        raise Invalid("Two cases have the same value")
    default = node.default.statements if node.default else []
    if not isinstance(value, Measured):
        state.run_scoped(next((body for listed, body in cases if value in listed), default))
        return
    reachable: list[tuple[list[Any], Any]] = [
        (patterns, body) for listed, body in cases if (patterns := _patterns(value, listed))
    ]
    if len(reachable) < len(cases):
        state.notice("a case that the target is too narrow to reach is left out.")
    if not reachable:
        state.run_scoped(default)
        return
    if node.default:
        reachable.append(([CASE_DEFAULT], default))
    _begin(state, [body for _, body in reachable])
    target = value.node
    if isinstance(target, expr.Var) and not target.standalone:
        target = target.var
    with builder.circuit.switch(target) as case:
        for patterns, body in reachable:
            with builder.block(case(*patterns)):
                state.run_scoped(body)


def for_loop(state: State, node: ast.ForInLoop) -> None:
    state.take_turns(_TURNS_TO_BEGIN * (state.loop is not None and state.loop.unrolled))
    kind, turns = kind_of(state, node.type), _turns(state, node.set_declaration)
    dependence = syntax.Dependence(state.is_measured).follow(node.block)
    if _can_stay_block(state, node, turns, dependence):
        builder = state.builder
        _begin(state, node.block)
        scope = builder.circuit.for_loop(turns)
        with builder.block(scope, loop=True) as counter, _looping(state, unrolled=False):
            state.declare(node.identifier.name, Variable(counter, kind))
            state.run(node.block)
        return
    if len(dependence.jumps) > 1:
        raise Unsupported(
            "both `break` and `continue` on a measurement, in a loop that must be written out",
            "Put what follows the `continue` into an `else`.",
        )
    if not syntax.holds(node.block, _BREAK, *_LEAVING):
        state.take_turns(_length(turns), only_check=True)
    with _jump_target(state, node.block, _BREAK in dependence.jumps):
        for value in turns:
            if not _turn(state, node, dependence.jumps, (kind, value)):
                break


def while_loop(state: State, node: ast.WhileLoop) -> None:
    condition, builder = node.while_condition, state.builder
    dependence = syntax.Dependence(state.is_measured).follow(node.block)
    if dependence.jumps or dependence.reaches(condition):
        variables.hand_to_circuit(state, node.block)
        builder.settle()
        before, value = builder.size, tested(state, condition)
        if builder.size > before:
            raise Unsupported(
                "a subroutine's instructions in the condition of a `while`",
                "Call it before the loop and at the end of its body, and test the result.",
            )
        if isinstance(value, Measured) or value:
            builder.begin_control_flow()
            scope = builder.circuit.while_loop(measured.condition(value))
            with builder.block(scope, loop=True), _looping(state, unrolled=False):
                state.run(node.block)
        return
    can_end = syntax.holds(node.block, _BREAK, *_LEAVING) or syntax.holds(node, ast.FunctionCall)
    can_end = can_end or bool(syntax.names(condition) & syntax.written_names(node.block))
    while value := tested(state, condition):
        if isinstance(value, Measured):
            raise Unsupported("this way to a measured condition", "Test the bits themselves.")
        if not can_end:
            raise InputError("This loop never ends: nothing changes its condition. Give it an end.")
        if not _turn(state, node, set()):
            break


def jump(state: State, node: Any) -> None:
    loop, builder, kind = state.loop, state.builder, type(node)
    if loop is None:
        raise Invalid("This jump is outside any loop")
    if loop.unrolled and loop.depth == builder.depth:
        raise Jump(kind)
    if loop.unrolled and kind not in loop.as_instructions:
        raise Unsupported("this jump out of a loop that must be written out", "Use an `else`.")
    builder.begin_control_flow()
    (builder.circuit.break_loop if kind is _BREAK else builder.circuit.continue_loop)()


def end(state: State, _node: ast.EndStatement) -> None:
    if state.builder.depth:
        raise Unsupported(
            "an `end` in a block that a measurement decides", "Put what follows into an `else`."
        )
    state.notice("the program ends here, so what follows is left out.")
    raise Jump(ast.EndStatement)


def box(state: State, node: ast.Box, *, verbatim: bool) -> None:
    builder, length = state.builder, node.duration and duration(state, node.duration)
    changes = _changed_variables(state, node.body) or syntax.holds(
        node, _BREAK, _CONTINUE, *_LEAVING
    )
    if verbatim or changes or state.in_gate or not hasattr(builder.circuit, "box"):  # Qiskit 1.x
        if length:
            state.notice("the duration of the box is left out.")
        state.run_scoped(node.body)
        return
    builder.begin_control_flow()
    timed = {"duration": length.length, "unit": length.unit} if length else {}
    with builder.block(builder.circuit.box(**timed)):
        state.run_scoped(node.body)


def duration(state: State, node: Any) -> Duration:
    value = evaluate(state, node)
    if not isinstance(value, Duration):
        raise Invalid("This needs a duration, such as 10ns")
    return value


def _begin(state: State, blocks: Any) -> None:
    variables.hand_to_circuit(state, blocks)
    state.builder.begin_control_flow()


def _patterns(target: Measured, labels: list[int]) -> list[int]:
    """The labels that the target can equal, as its bits."""
    lowest = -(1 << target.width - 1) if target.signed else 0
    count = 1 << target.width
    patterns = [label % count for label in labels if lowest <= label < count]
    return list(map(bool, patterns)) if target.is_truth else patterns


def _turns(state: State, node: Any) -> Sequence[Any]:
    if isinstance(node, ast.RangeDefinition):
        return counted(state, node)
    value = evaluate(state, node)
    if isinstance(value, Word):
        return tuple(bool(value >> at & 1) for at in range(value.width))
    if not isinstance(value, list | Bits):
        raise Invalid("A loop runs over a range, a set, an array or bits")
    return tuple(value)


def _length(turns: Sequence[Any]) -> int:
    """`len` fails on a range that is longer than a machine's word."""
    if isinstance(turns, range):
        return max(0, -((turns.start - turns.stop) // turns.step))
    return len(turns)


def _changed_variables(state: State, body: Any) -> set[str]:
    """The variables from outside it, not yet the circuit's, that a body may change."""
    arrays = {
        name
        for name in syntax.names([e for e in syntax.walk(body) if isinstance(e, ast.FunctionCall)])
        if name in state.names and isinstance(state.names[name].value, list)
    }
    return {
        name
        for name in syntax.written_names(body) | arrays
        if (variable := state.names.get(name))
        and variable.kind
        and not isinstance(variable.value, MEASURED)
    }


def _can_stay_block(
    state: State, node: ast.ForInLoop, turns: Sequence[Any], dependence: syntax.Dependence
) -> bool:
    counter = node.identifier.name
    as_calls = [
        each
        for each in syntax.walk(node.block)
        if isinstance(each, ast.QuantumGate) and each.name.name in state.subroutines
    ]
    return (
        not state.in_gate
        and isinstance(node.type, ast.IntType | ast.UintType)
        and (isinstance(turns, range) or all(isinstance(each, int) for each in turns))
        and syntax.only_in_angles(counter, node.block)
        and counter not in syntax.names(as_calls)
        and _changed_variables(state, node.block) <= dependence.variables
        and not syntax.holds(node.block, *_LEAVING)
    )


@contextlib.contextmanager
def _looping(state: State, *, unrolled: bool, jumps: Iterable[type] = ()) -> Iterator[None]:
    outer, state.loop = state.loop, Loop(state.builder.depth, unrolled, frozenset(jumps))
    try:
        with state.scope():
            yield
    finally:
        state.loop = outer


@contextlib.contextmanager
def _jump_target(state: State, body: Any, needed: bool) -> Iterator[None]:
    """A loop of one turn around what is written out, for a measured jump to leave."""
    if not needed:
        yield
        return
    _begin(state, body)
    with state.builder.block(state.builder.circuit.for_loop(range(1))):
        yield


def _turn(
    state: State, node: Any, jumps: set[type], counter: tuple[Kind, Any] | None = None
) -> bool:
    """Write out one turn, and say whether the loop goes on."""
    state.line = node.span.start_line
    state.take_turns()
    goes_on = True
    target = _jump_target(state, node.block, _CONTINUE in jumps)
    with target, _looping(state, unrolled=True, jumps=jumps):
        if counter:
            variables.bind_argument(state, node.identifier.name, *counter)
        try:
            state.run(node.block)
        except Jump as taken:
            if taken.kind in _LEAVING:
                raise
            goes_on = taken.kind is _CONTINUE
    state.line = node.span.start_line
    return goes_on
