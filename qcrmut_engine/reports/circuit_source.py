"""The text that a circuit's line numbers count in."""

import re
from collections import defaultdict
from pathlib import Path

from qcrmut_engine.circuits.blocks import with_inner
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python.notebook import code_cells
from qcrmut_engine.loading.text import decode, read_bytes
from qcrmut_engine.mutation.operators import GATE_NAMES

_COMMENT_OR_BLANK = re.compile(r"\s*(#|//|$)")
_PYTHON_GATE = re.compile(r"\.(\w+)\(")
_QASM_GATE = re.compile(r"(?:^|;)\s*(\w+)\b(?!.*@)")


def source_text(circuit: Circuit) -> str | None:
    """The file as it is now; of a notebook, its code cells.

    A circuit keeps only the file's path. None if the file is gone, or no longer fits the circuit.
    """
    gates: dict[int, set[str]] = defaultdict(set)
    for item in with_inner(circuit.loaded):
        if item.line:
            gates[item.line].add(item.name)
    if circuit.source is None or not gates:
        return None
    try:
        text = _read(circuit.source.path)
    except InputError:
        return None
    is_qasm = "qasm" in circuit.source.format.lower()
    # A saved campaign may name any path, and a report must not pass on just any file.
    if not re.search(r"qreg|qubit|OPENQASM" if is_qasm else r"import\b", text):
        return None
    lines, call = text.split("\n"), _QASM_GATE if is_qasm else _PYTHON_GATE
    for number, names in gates.items():
        if number > len(lines) or _COMMENT_OR_BLANK.match(lines[number - 1]):
            return None
        written = set(call.findall(lines[number - 1]))
        are_standard = bool(written) and (written | names) <= set(GATE_NAMES)
        if are_standard and not circuit.source.expand and written.isdisjoint(names):
            return None
    return text


def _read(path: Path) -> str:
    text = decode(path, read_bytes(path))
    if path.suffix.lower() == ".ipynb":
        return "\n".join(code for _, code in code_cells(path, text))
    return text
