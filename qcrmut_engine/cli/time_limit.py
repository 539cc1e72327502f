"""`--time`: the option, when it runs out, and what is said then."""

import sys
import time
from pathlib import Path
from typing import Annotated

import psutil

from qcrmut_engine.campaign.deadline import Deadline
from qcrmut_engine.cli import terminal
from qcrmut_engine.cli.shared_options import in_panel

Time = Annotated[
    str | None,
    in_panel("Running")("60s", "Stop after so long, with an estimate from what has run."),
]


def command_deadline(seconds: float | None) -> Deadline:
    """Starting and loading count too, unless another program is calling the command line."""
    is_own_process = any(word.partition("=")[0] == "--time" for word in sys.argv)
    if seconds is None or not is_own_process:
        return Deadline(seconds)
    return Deadline(seconds - max(time.time() - psutil.Process().create_time(), 0))


def say_time_ran_out(saved: Path | None) -> None:
    way_on = f"`qcrmut resume` goes on with {saved}"
    terminal.show_notices(
        f"The time ran out. {way_on if saved else 'With --save, a run can be resumed'}."
    )
