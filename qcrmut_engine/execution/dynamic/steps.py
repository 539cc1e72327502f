"""What each kind of instruction does to the branches of a run."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from qcrmut_engine.arrays import Floats
from qcrmut_engine.execution.dynamic.branches import Branches, Representation, Vectors, joined
from qcrmut_engine.execution.dynamic.memory import BROKE, CONTINUED, Formula
from qcrmut_engine.execution.transforms import Transform, fused

MOST_TURNS = 20_000
_LEFT_IN_A_LOOP = 1e-14  # the probability at which it is no longer followed
_FEWEST_IDLE_TURNS, _MOST_IDLE_TURNS = 32, 1024
_TURNS_BETWEEN_MERGES = 32


class Step(ABC):
    may_jump = False  # to the end of the loop around it

    @abstractmethod
    def run(self, branches: Branches, held_as: Representation) -> Branches: ...


Case = tuple[tuple[int, ...] | None, list[Step]]


def run_steps(steps: Sequence[Step], branches: Branches, held_as: Representation) -> Branches:
    jumped = []
    for step in steps:
        if not len(branches):
            break
        branches = step.run(branches, held_as)
        if step.may_jump:
            gone, branches = branches.parted(branches.memories & (BROKE | CONTINUED) != 0)
            jumped.append(gone)
    return joined([branches, *jumped])


def shortened(steps: Sequence[Step]) -> list[Step]:
    """The same, with neighbouring gates fused, and neighbouring `if`s on one condition too."""
    found: list[Step] = []
    for step in steps:
        last = found[-1] if found else None
        if isinstance(step, Gates) and isinstance(last, Gates):
            found[-1] = Gates(fused([*last.transforms, *step.transforms]))
        elif isinstance(step, Choice) and isinstance(last, Choice) and last.can_take(step):
            cases = zip(last.cases, step.cases, strict=True)
            found[-1] = replace(last, cases=[(v, shortened([*a, *b])) for (v, a), (_, b) in cases])
        else:
            found.append(step)
    return found


@dataclass(frozen=True)
class Gates(Step):
    transforms: list[Transform]

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        states = branches.states
        for transform in self.transforms:
            states = transform.apply(states)
        return Branches(states, branches.memories, branches.inputs)


@dataclass(frozen=True)
class Measurement(Step):
    """`place` is that of its bit in the memory, if the bit matters."""

    qubit: int
    place: int | None
    misreading: Floats | None = None

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        parts = []
        for value in (0, 1):
            states = held_as.projected(branches.states, self.qubit, value)
            part = held_as.likely(Branches(states, branches.memories, branches.inputs))
            if self.place is None:
                parts.append(part)
            elif self.misreading is None:
                parts.append(self._read_as(part, value, self.place))
            else:
                for reading in np.flatnonzero(self.misreading[value]).tolist():
                    states = held_as.scaled(part.states, self.misreading[value, reading])
                    parts.append(self._read_as(replace(part, states=states), reading, self.place))
        return _within_bounds(joined(parts), held_as)

    @staticmethod
    def _read_as(branches: Branches, value: int, place: int) -> Branches:
        memories = branches.memories & ~(1 << place) | value << place
        return Branches(branches.states, memories, branches.inputs)


@dataclass(frozen=True)
class VectorReset(Step):
    qubit: int

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        assert isinstance(held_as, Vectors)
        return _within_bounds(held_as.after_reset(branches, self.qubit), held_as)


@dataclass(frozen=True)
class Assignment(Step):
    new_memories: Formula

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        return replace(branches, memories=self.new_memories(branches.memories))


@dataclass(frozen=True)
class Jump(Step):
    flag: int
    may_jump = True

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        return replace(branches, memories=branches.memories | self.flag)


@dataclass(frozen=True)
class Choice(Step):
    """Each branch runs the first case that lists its value; a case with None takes any.

    Choices with an equal `key` test the same thing.
    """

    tested: Formula
    cases: list[Case]
    key: object
    may_jump: bool

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        values, parts = self.tested(branches.memories), []
        left = np.ones(len(branches), bool)
        for listed, steps in self.cases:
            chosen = left if listed is None else left & (values[:, None] == listed).any(axis=1)
            if steps and chosen.all():
                return run_steps(steps, branches, held_as)
            if chosen.any():
                parts.append((chosen, steps))
            left = left & ~chosen
        if not any(steps for _, steps in parts):
            return branches
        done = (run_steps(steps, branches.where(chosen), held_as) for chosen, steps in parts)
        return joined([*done, branches.where(left)])

    def can_take(self, other: "Choice") -> bool:
        only_gates = all(isinstance(step, Gates) for _, steps in self.cases for step in steps)
        return only_gates and not other.may_jump and self.key is not None and self.key == other.key


@dataclass(frozen=True)
class ForLoop(Step):
    turns: list[list[Step]]

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        done = []
        for turn in self.turns:
            broke, branches = _after_turn(run_steps(turn, branches, held_as))
            done.append(broke)
        return joined([branches, *done])


@dataclass(frozen=True)
class WhileLoop(Step):
    """Branches that never leave it are dropped, so the probabilities then add up to less than 1.

    It is taken never to end if for many turns no branch has left and no memory is new.
    """

    condition: Formula
    body: list[Step]

    def run(self, branches: Branches, held_as: Representation) -> Branches:
        patience = min(max(2 << held_as.width, _FEWEST_IDLE_TURNS), _MOST_IDLE_TURNS)
        done, seen, idle_turns = list[Branches](), set[int](), 0
        for turn in range(MOST_TURNS):
            branches, ended = branches.parted(self.condition(branches.memories) != 0)
            done.append(ended)
            if held_as.weights(branches.states).sum() < _LEFT_IN_A_LOOP or idle_turns > patience:
                break
            memories = set(branches.memories.tolist())
            broke, branches = _after_turn(run_steps(self.body, held_as.merged(branches), held_as))
            done.append(broke)
            leaving = sum(held_as.weights(part.states).sum() for part in (ended, broke))
            moving = leaving > _LEFT_IN_A_LOOP / MOST_TURNS or not memories <= seen
            idle_turns = 0 if moving else idle_turns + 1
            seen |= memories
            if not (turn + 1) % _TURNS_BETWEEN_MERGES:
                done = [held_as.merged(joined(done))]
        return held_as.merged(joined(done))


def _after_turn(branches: Branches) -> tuple[Branches, Branches]:
    """Those that broke out of the loop, and the others."""
    broke = branches.memories & BROKE != 0
    return replace(branches, memories=branches.memories & ~(BROKE | CONTINUED)).parted(broke)


def _within_bounds(branches: Branches, held_as: Representation) -> Branches:
    """Matrices merge for nothing. Vectors are merged once they are more than any mixture needs."""
    return held_as.merged(branches, (1 << held_as.width) + 1 if isinstance(held_as, Vectors) else 2)
