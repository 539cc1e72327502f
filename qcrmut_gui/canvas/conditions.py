"""What control flow depends on, as text and as classical bits."""

from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit, ForLoopOp, SwitchCaseOp
from qiskit.circuit.classical import expr

from qcrmut_engine import Circuit

_OPERATORS = {
    "BIT_NOT": "~",
    "LOGIC_NOT": "!",
    "NEGATE": "-",
    "BIT_AND": "&",
    "BIT_OR": "|",
    "BIT_XOR": "^",
    "LOGIC_AND": "&&",
    "LOGIC_OR": "||",
    "EQUAL": "=",
    "NOT_EQUAL": "≠",
    "LESS": "<",
    "LESS_EQUAL": "≤",
    "GREATER": ">",
    "GREATER_EQUAL": "≥",
    "SHIFT_LEFT": "<<",
    "SHIFT_RIGHT": ">>",
    "ADD": "+",
    "SUB": "-",
    "MUL": "*",
    "DIV": "/",
}


def read_condition(operation: Any, circuit: Circuit) -> tuple[str, set[int]]:
    """The condition or range of a control-flow operation, and the bits that it reads."""
    bits: set[int] = set()

    def index(bit: Clbit) -> int:
        at = int(circuit.registers.find_bit(bit).index)
        bits.add(at)
        return at

    def write(node: Any, nested: bool = False) -> str:
        match node:
            case Clbit():
                return circuit.clbit_labels[index(node)]
            case ClassicalRegister():
                bits.update([index(bit) for bit in node])
                return str(node.name)
            case tuple((target, value)):
                return f"{write(target)} = {int(value)}"
            case expr.Var():
                return str(node.name or write(node.var))
            case expr.Value():
                return str(node.value)
            case expr.Cast():
                return write(node.operand, nested)
            case expr.Index():
                return f"{write(node.target, True)}[{write(node.index)}]"
            case expr.Unary():
                return _OPERATORS.get(node.op.name, "?") + write(node.operand, True)
            case expr.Binary():
                sign = _OPERATORS.get(node.op.name, "?")
                text = f"{write(node.left, True)} {sign} {write(node.right, True)}"
                return f"({text})" if nested else text
        return ""

    if isinstance(operation, ForLoopOp):
        values = operation.params[0]
        return (f"{len(values)} ×" if hasattr(values, "__len__") else ""), bits
    if isinstance(operation, SwitchCaseOp):
        return write(operation.target), bits
    return write(getattr(operation, "condition", None)), bits
