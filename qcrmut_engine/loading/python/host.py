"""A process, made ready to run one script.

This changes the import path, Qiskit and the standard library, so it belongs in a child process.
"""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.python.drawing import drop_drawings
from qcrmut_engine.loading.python.files_used import FilesUsed
from qcrmut_engine.loading.python.legacy import Legacy
from qcrmut_engine.loading.python.lineage import Lineage
from qcrmut_engine.loading.python.patience import Patience
from qcrmut_engine.loading.python.progress import Attempt
from qcrmut_engine.loading.python.prompts import Prompts
from qcrmut_engine.loading.python.script import Script
from qcrmut_engine.loading.python.seeding import Seeding
from qcrmut_engine.loading.python.source_lines import LineRecorder
from qcrmut_engine.loading.python.tracebacks import is_installed, is_within


class ScriptHost:
    def __init__(self, script: Script, params: Mapping[str, str], attempt: Attempt) -> None:
        self.script = script
        folder = self._root = script.path.parent
        while (self._root / "__init__.py").is_file() and self._root.name.isidentifier():
            self._root = self._root.parent
        self.package = ".".join(folder.relative_to(self._root).parts)
        self.is_users = lru_cache(maxsize=None)(self._is_users)
        self.recorder = LineRecorder(script.path)
        self.legacy = Legacy()
        self.lineage = Lineage()
        self.patience = Patience(attempt, self.is_users)
        self.seeding = Seeding(self.is_users)
        self.prompts = Prompts(params)
        self.files = FilesUsed(self.is_users)
        sys.dont_write_bytecode = True
        sys.argv = [str(script.path)]
        sys.path.insert(0, str(folder))
        sys.path.append(str(self._root))
        _refuse_huge_registers()
        drop_drawings(set(re.findall(r"\w+", ast.dump(script.tree))))

    def _is_users(self, file: str) -> bool:
        path = Path(file)
        is_neighbour = is_within(path, self._root) and not is_installed(path)
        return is_neighbour or path == self.script.path


def _refuse_huge_registers() -> None:
    """Circuits over the qubit limit may still be made: transpiling for a device makes one."""
    add = QuantumCircuit.add_register

    def add_register(circuit: QuantumCircuit, *registers: Any) -> None:
        sizes = [each if isinstance(each, int) else getattr(each, "size", 0) for each in registers]
        if (largest := max(sizes, default=0)) > limits.CLBITS:
            raise InputError(
                f"A register has {largest:,} bits, and the limit is {limits.WIRES:,} qubits and "
                f"{limits.CLBITS:,} classical bits. Use a smaller one."
            )
        add(circuit, *registers)

    QuantumCircuit.add_register = add_register
