"""Reading what earlier versions of the campaign file hold as what it meant then."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from qcrmut_engine.campaign.settings import Settings, noise_of
from qcrmut_engine.circuits.circuit import Circuit


def settings_as_run(circuit: Circuit, settings: Settings, stored: Mapping[str, Any]) -> Settings:
    """Version 1 mutated nothing inside blocks, and gave faults their own noise.

    Its campaigns go on so. Where that makes no difference, they get today's defaults.
    """
    if "blocks" in stored:
        return settings
    has_blocks = len(circuit.numbering.blocks) > 1
    noisy = noise_of(circuit, settings) is not None and not settings.test_file
    return replace(settings, blocks=not has_blocks, noisy_faults=noisy)
