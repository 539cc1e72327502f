"""Roughly how long a campaign takes, from figures measured on one ordinary core."""

import loky

from qcrmut_engine.campaign.settings import Settings
from qcrmut_engine.circuits.circuit import Circuit

_QUICK_SECONDS = 30
_SURVIVING = 0.35  # the share of mutants that go on past the first test


def expected_seconds(circuit: Circuit, settings: Settings, tests: int, mutants: int) -> float:
    width, gates = circuit.num_qubits, len(circuit.body)
    state = 3e-4 + gates / 2 * (2e-5 + 2**width * 1.5e-9) + 2**width * 2e-8
    unitary = 4e-4 + min(gates / 2, 2**width / 3) * (2e-5 + 4**width * 5e-9)
    rest = min((tests - 1) * state, max(1, len(circuit.fillings)) * unitary)
    jobs = min(settings.jobs or loky.cpu_count(), loky.cpu_count())
    return float(2 * tests * state + mutants * (state + _SURVIVING * rest) / jobs)


def explaining_is_quick(
    circuit: Circuit, settings: Settings, survivors: int, seconds: float
) -> bool:
    """`seconds` is what the verdicts took."""
    needed = expected_seconds(circuit, settings, 24, survivors) / _SURVIVING
    return needed < max(_QUICK_SECONDS, seconds)
