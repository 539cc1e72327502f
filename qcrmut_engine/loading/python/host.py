"""A process, made ready to run one script.

This changes the import path, Qiskit and the standard library, so it belongs in a child process.
"""

from __future__ import annotations

import ast
import os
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
from qcrmut_engine.loading.python.legacy import Legacy
from qcrmut_engine.loading.python.lineage import Lineage
from qcrmut_engine.loading.python.patience import LeftOut, Patience
from qcrmut_engine.loading.python.progress import Attempt
from qcrmut_engine.loading.python.prompts import Prompts
from qcrmut_engine.loading.python.script import Script
from qcrmut_engine.loading.python.seeding import Seeding
from qcrmut_engine.loading.python.source_lines import LineRecorder
from qcrmut_engine.loading.python.tracebacks import is_installed, is_within

_DESTROYING = ("os.remove", "os.rename", "os.truncate", "shutil.rmtree")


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
        self.keeps_files = False
        """Set once a line is left out: what follows would write over good results with bad ones."""
        sys.dont_write_bytecode = True
        sys.argv = [str(script.path)]
        sys.path.insert(0, str(folder))
        sys.path.append(str(self._root))
        sys.addaudithook(self._on_audit)
        _refuse_huge_registers()
        drop_drawings(set(re.findall(r"\w+", ast.dump(script.tree))))

    def _is_users(self, file: str) -> bool:
        path = Path(file)
        is_neighbour = is_within(path, self._root) and not is_installed(path)
        return is_neighbour or path == self.script.path

    def _on_audit(self, event: str, arguments: tuple[Any, ...]) -> None:
        if not self.keeps_files:
            return
        opens_to_write = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
        if not opens_to_write and event not in _DESTROYING:
            return
        target = arguments[1 if event == "os.rename" else 0]
        if isinstance(target, (str, os.PathLike)) and _is_worth_keeping(Path(target)):
            raise LeftOut(None)


def _is_worth_keeping(path: Path) -> bool:
    """Not a library's cache, nor a file that has just been made to be written."""
    in_cache = any(part.startswith(".") and part.strip(".") for part in path.parent.parts)
    return not in_cache and (path.is_dir() or (path.is_file() and path.stat().st_size > 0))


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
