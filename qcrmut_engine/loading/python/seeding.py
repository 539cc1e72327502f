"""Making a script's random numbers the same at each load, and noticing that it draws some."""

from __future__ import annotations

import contextlib
import random
import sys
from collections.abc import Callable, Iterator, Sequence
from types import FrameType
from typing import Any

import numpy as np

_SEED = 1
_SIMULATOR_SEED_BITS = 31


class Seeding:
    """This patches `random` and NumPy for good, so it belongs in a child process."""

    def __init__(self, is_users: Callable[[str], bool]) -> None:
        self.first_draw: int | None = None
        """The number of the first statement that drew from a generator with no seed of its own."""
        self._is_users = is_users
        self._step = 0
        self._entropy = random.Random(_SEED)
        self._simulator_seeds: set[int] = set()
        self._unseeded: dict[Callable[[], Any], Any] = {}  # a shared generator's last state
        self._seed_python, self._seed_numpy = random.Random.seed, np.random.seed
        self._shared: random.Random = random.random.__self__  # type: ignore[attr-defined]
        self._patch()

    def start_again(self) -> None:
        self._seed_python(self._entropy, _SEED)
        self._seed_python(self._shared, _SEED)
        self._seed_numpy(_SEED)
        self._unseeded = {read: read() for read in (random.getstate, _numpy_state)}
        # Qiskit made this one as it was imported.
        module = sys.modules.get("qiskit.quantum_info.operators.random")
        if generator := getattr(module, "DEFAULT_RNG", None):
            generator.bit_generator.state = np.random.PCG64(_SEED).state
            self._unseeded[lambda: generator.bit_generator.state] = generator.bit_generator.state

    def start_again_unless_seeded(self) -> None:
        if {random.getstate, _numpy_state} <= self._unseeded.keys():
            self.start_again()

    @contextlib.contextmanager
    def watching(self, step: int, *, is_import: bool) -> Iterator[None]:
        self._step = step
        try:
            yield
        finally:
            self._look_for_draws(they_count=not is_import)

    def seed_simulators(self, given: Sequence[Any]) -> None:
        """A script may build its circuit from what it has measured."""
        for simulator in given:
            if type(simulator).__module__.startswith("qiskit_aer.backends."):
                own = getattr(simulator.options, "seed_simulator", 0)
                if own is None or own in self._simulator_seeds:
                    seed = self._entropy.getrandbits(_SIMULATOR_SEED_BITS)
                    self._simulator_seeds.add(seed)
                    simulator.options.seed_simulator = seed

    def _patch(self) -> None:
        def seed(generator: random.Random, a: Any = None, version: int = 2) -> None:
            self._look_for_draws()
            if generator is self._shared and a is not None:
                self._unseeded.pop(random.getstate, None)
            self._seed_python(generator, self._fresh_bits(64) if a is None else a, version)

        def seed_numpy(seed: Any = None) -> None:
            self._look_for_draws()
            if seed is not None:
                self._unseeded.pop(_numpy_state, None)
            self._seed_numpy(self._fresh_bits(32) if seed is None else seed)

        random.Random.seed = seed  # type: ignore[method-assign, assignment]
        random.seed = self._shared.seed
        np.random.seed = seed_numpy
        # Where each of NumPy's generators gets the seed that it was not given.
        vars(np.random.bit_generator)["randbits"] = self._fresh_bits

    def _fresh_bits(self, count: int) -> int:
        frame: FrameType | None = sys._getframe(1)
        while frame and frame.f_globals.get("__name__") in (__name__, "random"):
            frame = frame.f_back
        if frame and _draws_for_the_user(frame, self._is_users):
            self._note_draw()
            return self._entropy.getrandbits(count)
        return random.SystemRandom().getrandbits(count)  # for a temporary file's name, say

    def _look_for_draws(self, they_count: bool = True) -> None:
        for read, before in list(self._unseeded.items()):
            self._unseeded[read] = read()
            if they_count and self._unseeded[read] != before:
                self._note_draw()

    def _note_draw(self) -> None:
        self.first_draw = self.first_draw or self._step


def _numpy_state() -> tuple[bytes, Any]:
    _, key, *position = np.random.get_state()  # noqa: NPY002  # it is what scripts use
    return np.asarray(key).tobytes(), position


def _draws_for_the_user(frame: FrameType, is_users: Callable[[str], bool]) -> bool:
    module = str(frame.f_globals.get("__name__"))
    of_qiskit = ("qiskit.circuit", "qiskit.quantum_info", "networkx", "scipy", "sklearn")
    return is_users(frame.f_code.co_filename) or module.startswith(of_qiskit)
