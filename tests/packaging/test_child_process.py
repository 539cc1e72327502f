"""Ending a child process leaves nothing for the interpreter's exit to race with."""

import threading
import time

import pytest

from qcrmut_engine.processes import ChildProcess


@pytest.mark.parametrize("size", [0, 10_000_000], ids=["small call", "call that fills the pipe"])
def test_no_thread_outlives_the_child(size):
    before = set(threading.enumerate())
    child = ChildProcess()
    child.submit(time.sleep, 60)
    waiting = child.submit(len, bytes(size))
    while not waiting.running():
        time.sleep(0.01)
    child.end()
    assert set(threading.enumerate()) <= before


def test_a_child_can_be_ended_unused_and_twice():
    child = ChildProcess()
    child.end()
    child.end()
    with pytest.raises(RuntimeError, match="after shutdown"):
        child.submit(int)
