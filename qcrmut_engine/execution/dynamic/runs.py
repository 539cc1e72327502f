"""Running the original and its mutants on groups of inputs, from checkpoints of the original."""

import bisect
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from qcrmut_engine.execution.cache import Cache
from qcrmut_engine.execution.dynamic.branches import Branches, Representation
from qcrmut_engine.execution.dynamic.compiler import Compiler
from qcrmut_engine.execution.dynamic.steps import Step, run_steps, shortened
from qcrmut_engine.execution.matrices import Amplitudes
from qcrmut_engine.execution.programs import Programs
from qcrmut_engine.execution.transforms import WIDEST_FUSED
from qcrmut_engine.mutation.mutation import Mutation

_LONGEST_STRETCH = 8  # positions: a mutant compiles its own stretch again


@dataclass(frozen=True)
class Detour:
    """A mutant runs `steps` in place of the original's stretches from `first` up to `resume`."""

    first: int
    resume: int
    steps: list[Step]


class Runner:
    """For one filling. The body is cut into stretches, and checkpoints lie between them."""

    def __init__(
        self,
        programs: Programs,
        filling: str | None,
        compiler: Compiler,
        held_as: Representation,
        checkpoints: Cache[Branches],
    ) -> None:
        self._programs, self._filling = programs, filling
        self._compiler, self._held_as, self._checkpoints = compiler, held_as, checkpoints
        lowered = programs.steps(filling)
        self._at = [compiler.compile(instructions) for instructions in lowered]
        self._cuts, touched = [0], set[int]()
        for position, instructions in enumerate(lowered):
            qubits = {qubit for item in instructions for qubit in item.qubits}
            touched |= qubits
            too_long = position - self._cuts[-1] >= _LONGEST_STRETCH
            if position and (len(touched) > WIDEST_FUSED or too_long):
                self._cuts.append(position)
                touched = qubits
        self._cuts.append(len(lowered))
        self._stretches = [shortened(self._between(*ends)) for ends in pairwise(self._cuts)]

    def detour(self, mutation: Mutation | None) -> Detour:
        change, last = self._programs.change(mutation, self._filling), len(self._stretches)
        first = min(bisect.bisect_right(self._cuts, change.start) - 1, last)
        resume = max(bisect.bisect_left(self._cuts, change.resume), first)
        steps = [
            *self._between(self._cuts[first], change.start),
            *self._compiler.compile(change.instructions),
            *self._between(change.resume, self._cuts[resume]),
        ]
        return Detour(first, resume, shortened(steps))

    def run(self, detour: Detour, name: Hashable, states: Callable[[], Amplitudes]) -> Branches:
        """To the end of the body, from the input states that have this name."""
        branches = self._original_before(detour.first, name, states)
        for steps in (detour.steps, *self._stretches[detour.resume :]):
            branches = run_steps(steps, branches, self._held_as)
        return branches

    def _between(self, start: int, end: int) -> list[Step]:
        return [step for steps in self._at[start:end] for step in steps]

    def _original_before(
        self, stretch: int, name: Hashable, states: Callable[[], Amplitudes]
    ) -> Branches:
        kept = (at for at in range(stretch, -1, -1) if (name, at) in self._checkpoints)
        start = next(kept, None)
        if start is None:
            first = states()
            start, inputs = 0, np.arange(len(first))
            branches = self._keep((name, 0), Branches(first, inputs * 0, inputs))
        else:
            branches = self._checkpoints[name, start]
        for at in range(start, stretch):
            branches = run_steps(self._stretches[at], branches, self._held_as)
            self._keep((name, at + 1), branches)
        return branches

    def _keep(self, key: Hashable, branches: Branches) -> Branches:
        return self._checkpoints.keep(key, branches, branches.states.nbytes)
