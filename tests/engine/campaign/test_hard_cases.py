"""Inputs from elsewhere that once got a wrong verdict, through the command line's own options."""

import pytest

from qcrmut_engine.cli.options import Options

RX = {"operators": "insert", "gates": "rx", "angles": "pi/7", "exhaustive": True}


@pytest.mark.parametrize(
    ("name", "options", "killed", "survived"),
    [
        ("parity.py", RX | {"no_blocks": True}, 8, 1),
        ("parity.py", RX, 11, 2),
        ("reset_x.py", RX | {"angles": "0.65"}, 2, 1),
        ("noisy_x.py", RX | {"readout_error": 0.001, "seed": "2"}, 5, 0),
        ("h8.py", {"operators": "delete", "exhaustive": True, "shots": 1024}, 8, 0),
        ("wide17.py", {"operators": "delete", "positions": "0", "inputs": "zero"}, 1, 0),
        ("correction.py", {"operators": "delete"}, 3, 0),
    ],
)
def test_the_verdicts(workers, shared, name, options, killed, survived):
    campaign = Options(**options).campaign(shared / "cases" / "verdicts" / name)
    summary = campaign.run(workers).summary()
    assert (summary.killed, summary.survived) == (killed, survived)
