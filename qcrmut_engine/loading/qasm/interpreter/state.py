"""All that a running program has: its names, its circuit, and what the user must be told."""

import contextlib
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from qiskit.circuit import Clbit, Parameter, Qubit
from qiskit.qasm2 import CustomInstruction

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm.interpreter.builder import Builder
from qcrmut_engine.loading.qasm.interpreter.measured import Measured
from qcrmut_engine.loading.qasm.interpreter.values import CONSTANTS, Bits, Kind, Qubits
from qcrmut_engine.loading.qasm.problems import Invalid

MEASURED = (Clbit, Bits, Measured)
MOST_TURNS = 50_000
"""Of all loops that are written out, with calls of subroutines. So many take a few seconds."""
_LINES_LISTED = 5


@dataclass(frozen=True)
class Dialect:
    version: int
    gates: Mapping[str, CustomInstruction]  # those that need no definition
    opaque: frozenset[str] = frozenset()


@dataclass
class Variable:
    """Anything with a name but a gate or a subroutine. Qubits and aliases have no `kind`."""

    value: Any
    kind: Kind | None = None
    constant: bool = False
    depth: int = 0  # of the blocks around its declaration


@dataclass(frozen=True)
class Loop:
    depth: int  # of the blocks around its body
    unrolled: bool
    as_instructions: frozenset[type] = frozenset()  # the jumps that a block is there for


class Jump(Exception):
    """A `break`, `continue`, `return` or `end` that is taken while loading."""

    def __init__(self, kind: type, value: Any = None) -> None:
        self.kind, self.value = kind, value


@dataclass(frozen=True)
class Call:
    """A running subroutine. Its result may be measured straight `into` the caller's bits."""

    depth: int
    into: Any
    result_declaration: Any  # the statement that declares what it returns, to be those bits


class State:
    def __init__(
        self,
        dialect: Dialect,
        check: Callable[[], None],
        run: Callable[[Sequence[Any]], None],
        call: Callable[..., Any],
    ) -> None:
        self.dialect, self.check, self.run, self.call = dialect, check, run, call
        self.line: int | None = None
        self.builder = Builder(lambda: self.line)
        self.globals: dict[str, Variable] = {}
        self.names = ChainMap(self.globals)
        self.subroutines: dict[str, Any] = {}
        self.measuring: set[str] = set()  # the subroutines whose result may be measured
        self.externs: set[str] = set()
        self.written: set[str] = set()  # the names that any statement may write
        self.loop: Loop | None = None
        self.running: Call | None = None
        self.in_gate = False
        self.tests_now = False  # whether a condition is being worked out
        self.inputs: list[Parameter] = []
        self.given_inputs: list[str] = []
        self._turns = self._calls = 0
        self._notices: dict[str, dict[int | None, None]] = {}

    @property
    def is_global(self) -> bool:
        return self.names.maps[0] is self.globals

    def declare(self, name: str, variable: Variable) -> None:
        # In OpenQASM 2, `tau` and `euler` are free names.
        built_in = name in CONSTANTS and self.is_global and self.dialect.version == 3
        if name in self.names.maps[0] or built_in:
            raise Invalid(f"'{name}' is already defined")
        variable.depth = self.builder.depth
        self.names[name] = variable

    def variable(self, name: str) -> Variable:
        if (found := self.names.get(name)) is not None:
            return found
        if name.startswith("$") and not self.in_gate:
            return Variable(self.builder.physical_qubit(int(name[1:])), constant=True)
        if (found := self.globals.get(name)) is not None:
            qubits = isinstance(found.value, Qubit | Qubits)
            # A gate's definition is kept apart from the circuit, and so from its inputs.
            hidden = self.in_gate and (qubits or isinstance(found.value, Parameter))
            if hidden or not (found.constant or qubits):
                raise Invalid(f"'{name}' is not visible here, unless it is passed as an argument")
            return found
        if name in CONSTANTS:
            return Variable(CONSTANTS[name], constant=True)
        raise Invalid(f"'{name}' is not defined")

    def is_measured(self, name: str) -> bool:
        variable = self.names.get(name)
        return isinstance(variable.value, MEASURED) if variable else name in self.measuring

    @contextlib.contextmanager
    def scope(self) -> Iterator[None]:
        outer = self.names
        self.names = outer.new_child()
        try:
            yield
        finally:
            self.names = outer

    def run_scoped(self, statements: Sequence[Any]) -> None:
        with self.scope():
            self.run(statements)

    @contextlib.contextmanager
    def inside(self, call: Call | None) -> Iterator[None]:
        """The body of a subroutine, or with None of a gate. It sees no names of its caller's."""
        self._calls += 1
        limits.check_nesting(self._calls - 1)
        outer = self.names, self.loop, self.running, self.in_gate
        self.names, self.loop, self.running = ChainMap(), None, call
        self.in_gate = self.in_gate or call is None
        line = self.line
        try:
            yield
        finally:
            self.names, self.loop, self.running, self.in_gate = outer
            self._calls -= 1
        self.line = line  # an error keeps the line inside the body

    def take_turns(self, count: int = 1, *, only_check: bool = False) -> None:
        self.check()
        if self._turns + count > MOST_TURNS:
            raise InputError(
                f"Loops and subroutines take more than {MOST_TURNS:,} turns to write out. "
                "That is the limit: make them end sooner."
            )
        self._turns += 0 if only_check else count

    def notice(self, text: str) -> None:
        self._notices.setdefault(text, {})[self.line] = None

    def notices(self) -> tuple[str, ...]:
        """One for each cause, with its lines."""
        return tuple(f"{_listed(list(lines))}: {text}" for text, lines in self._notices.items())


def _listed(lines: list[int | None]) -> str:
    shown, others = ", ".join(map(str, lines[:_LINES_LISTED])), len(lines) - _LINES_LISTED
    return f"Line{'s' * (len(lines) > 1)} {shown}{f' and {others:,} more' * (others > 0)}"
