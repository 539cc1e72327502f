"""Keeping the circuits that one function works on, to compare a mutant's with the original's."""

from __future__ import annotations

import base64
import io
import os
import random
import sys
import zlib
from itertools import islice
from types import FrameType
from typing import Any, Iterator

_MOST_CIRCUITS = 200
_MOST_HELD = 8  # circuits that are looked for in one list or object
_PORTABLE_QPY = 13


class Capturer:
    """Circuits are named by the call and the variable, and kept as each test leaves them."""

    def __init__(self, file: str, function: str) -> None:
        self._file, self._function = os.path.realpath(file), function
        self._held: dict[str, Any] = {}
        self._calls, self._room = 0, _MOST_CIRCUITS
        _seed()
        sys.settrace(self._on_call)

    def take(self) -> dict[str, str | None]:
        """As QPY. None stands for one that cannot be written, or that is one too many."""
        held, self._held, self._calls = self._held, {}, 0
        sys.settrace(None)
        written: dict[int, str | None] = {}
        for circuit in held.values():
            if id(circuit) not in written:
                self._room -= 1
                written[id(circuit)] = _as_qpy(circuit) if self._room >= 0 else None
        _seed()
        sys.settrace(self._on_call)
        return {name: written[id(circuit)] for name, circuit in held.items()}

    def _on_call(self, frame: FrameType, event: str, _: object) -> Any:
        code = frame.f_code
        if code.co_name != self._function or os.path.realpath(code.co_filename) != self._file:
            return None
        frame.f_trace_lines = False
        return self._on_return

    def _on_return(self, frame: FrameType, event: str, value: object) -> Any:
        kind = getattr(sys.modules.get("qiskit"), "QuantumCircuit", None)
        if event == "return" and kind is not None:
            self._calls += 1
            for name, held in [("its result", value), *frame.f_locals.items()]:
                for label, circuit in _circuits(name, held, kind):
                    self._held[f"{self._calls}:{label}"] = circuit
        return self._on_return


def _circuits(name: str, value: Any, kind: type) -> Iterator[tuple[str, Any]]:
    if isinstance(value, kind):
        yield name, value
        return
    parts: Any = ()
    if isinstance(value, (list, tuple)):
        parts = ((f"{name}[{at}]", part) for at, part in enumerate(value))
    elif isinstance(value, dict):
        parts = ((f"{name}[{at}]", part) for at, part in enumerate(value.values()))
    elif name == "self":
        parts = ((f"self.{key}", part) for key, part in getattr(value, "__dict__", {}).items())
    elif name == "its result" and isinstance(getattr(value, "_definition", None), kind):
        parts = [(name, value._definition)]  # a gate that was made from a circuit
    yield from islice(
        ((label, part) for label, part in parts if isinstance(part, kind)), _MOST_HELD
    )


def _as_qpy(circuit: Any) -> str | None:
    from qiskit import qpy

    try:
        # A value that follows from the parameter's name is the same in the mutant's run.
        values = {p: 0.4 + zlib.crc32(p.name.encode()) % 2000 / 1000 for p in circuit.parameters}
        bound = circuit.assign_parameters(values) if values else circuit.copy()
        bound.name, bound.metadata = "circuit", {}
        newest = getattr(qpy, "QPY_VERSION", 0)
        oldest = getattr(qpy, "QPY_COMPATIBILITY_VERSION", 0)
        options = {"version": max(_PORTABLE_QPY, oldest)} if newest > _PORTABLE_QPY else {}
        stream = io.BytesIO()
        qpy.dump(bound, stream, **options)
    except Exception:
        return None
    return base64.b64encode(stream.getvalue()).decode()


def _seed() -> None:
    """So that a test that builds a random circuit builds the same one for both."""
    random.seed(1)
    source = random.Random(2)
    random._urandom = lambda size: bytes(source.getrandbits(8) for _ in range(size))  # type: ignore[attr-defined]
    if hasattr(sys.modules.get("numpy.random"), "seed"):
        sys.modules["numpy.random"].seed(1)
