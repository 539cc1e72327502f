import math

import pytest

from qcrmut_engine import InputError, ProjectSettings, Settings
from qcrmut_engine.framework import Experiment, Framework


@pytest.mark.parametrize("seconds", [0, -1, math.inf, math.nan, "60"])
def test_every_time_limit_is_finite_seconds_over_zero(seconds):
    for make in (Settings, ProjectSettings, lambda time: Experiment(Framework, time_limit=time)):
        with pytest.raises(InputError, match="time limit must be seconds, over 0"):
            make(time=seconds)
