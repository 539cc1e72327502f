"""The command line."""

import signal
import sys
from types import FrameType

from qcrmut_engine.importing import kept_for_good

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """With no arguments given, this process is the command, and is set up to start quickly."""
    if arguments is not None:
        from qcrmut_engine.cli.app import run_command

        run_command(arguments)
        return
    from qcrmut_engine.cli.head_start import head_start

    signal.signal(signal.SIGTERM, _as_ctrl_c)
    with head_start(sys.argv[1:]):
        with kept_for_good():
            from qcrmut_engine.cli.app import run_command
        run_command(None)


def _as_ctrl_c(_: int, frame: FrameType | None) -> None:
    """Also in a background job, which ignores SIGINT itself."""
    # `timeout` sends a second, which must not cut the report short.
    signal.signal(signal.SIGTERM, lambda *_: None)
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)
