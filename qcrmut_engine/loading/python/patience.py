"""Keeping a script's own simulations and pauses from holding up its circuit.

Quick ones run, since the script may go on to use their results. Nothing is cut short here: the
watching process ends a script that is past a deadline, and starts it again without that line. So a
loop stops in its first turn, and not in whichever one the time ran out.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable

from qcrmut_engine.loading.python import progress
from qcrmut_engine.loading.python.progress import Attempt, Beacon, Omission

SIMULATION_SECONDS = 3.0
"""Of the processor's time, from each statement's first simulation to its end, summed."""
STALL_SECONDS = 10.0
"""For one statement, since any circuit last grew larger than all before it."""


class LeftOut(BaseException):
    """Raised in the script, in place of running a line. No `except Exception` catches it."""

    def __init__(self, omission: Omission | None) -> None:
        self.omission = omission  # None where an earlier problem is the cause


class Patience:
    def __init__(self, attempt: Attempt, is_users: Callable[[str], bool]) -> None:
        self.pauses: dict[int, None] = {}
        """The lines whose `time.sleep` was skipped."""
        self._attempt, self._is_users = attempt, is_users
        self._beacon = Beacon.join(attempt.beacon)
        self._fields = self._beacon.fields
        self._omitted: dict[int, Omission] = {}
        self._no_simulations: Omission | None = None
        self._spent = 0.0
        self._simulating_since: float | None = None
        self._largest, self._may_stall = 0, False
        self._real_sleep, time.sleep = time.sleep, self._sleep  # type: ignore[assignment]

    def begin(self, statement: int, *, may_stall: bool) -> None:
        self._fields[progress.STATEMENT] = self._fields[progress.LINE] = statement
        omissions = self._attempt.omissions
        self._omitted = {each.line: each for each in omissions if each.statement == statement}
        self._may_stall = may_stall
        self._extend()

    def end(self) -> None:
        if self._simulating_since is not None:
            self._spent += time.process_time() - self._simulating_since
            self._simulating_since = None
        self.leave_simulation()
        self._fields[progress.LINE] = self._fields[progress.CLOCK_DEADLINE] = 0

    def reach(self, line: int) -> None:
        self._fields[progress.LINE] = line
        if line in self._omitted and not self._omitted[line].simulation:
            raise LeftOut(self._omitted[line])

    def return_to(self, line: int) -> None:
        self._fields[progress.LINE] = line

    def note_size(self, instructions: int) -> None:
        if instructions > self._largest:
            self._largest = instructions
            self._extend()

    def enter_simulation(self) -> None:
        omission = self._omitted.get(int(self._fields[progress.LINE]))
        self._no_simulations = self._no_simulations or omission
        if self._no_simulations:
            raise LeftOut(self._no_simulations)
        self._fields[progress.SIMULATING] = 1
        self._count_time()

    def leave_simulation(self) -> None:
        self._fields[progress.SIMULATING] = self._fields[progress.CPU_DEADLINE] = 0

    @property
    def _in_a_hurry(self) -> bool:
        return bool(self._largest) and not self._attempt.patient

    def _extend(self) -> None:
        can_stall = self._in_a_hurry and self._may_stall
        self._fields[progress.CLOCK_DEADLINE] = time.time() + STALL_SECONDS if can_stall else 0

    def _count_time(self) -> None:
        if not self._in_a_hurry:
            return
        now = time.process_time()
        self._simulating_since = self._simulating_since or now
        deadline = self._simulating_since + SIMULATION_SECONDS - self._spent
        self._fields[progress.CPU_DEADLINE] = deadline
        if now > deadline:
            self._wait_to_be_ended()

    def _wait_to_be_ended(self) -> None:
        self._fields[progress.CLOCK_DEADLINE] = time.time()
        threading.Event().wait()

    def _sleep(self, seconds: float) -> None:
        """A loop that only waits then spins, and uses up the time for simulations."""
        on_main_thread = threading.current_thread() is threading.main_thread()
        if not (on_main_thread and self._is_users(sys._getframe(1).f_code.co_filename)):
            self._real_sleep(seconds)
            return
        line = int(self._fields[progress.LINE])
        if line in self.pauses:
            self._count_time()
            self.leave_simulation()
        self.pauses[line] = None
        self._real_sleep(0)
