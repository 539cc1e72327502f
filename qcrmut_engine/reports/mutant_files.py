"""Mutants as files of their own, with an index."""

import threading
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.dispatch import Progress
from qcrmut_engine.files import PathLike
from qcrmut_engine.reports.mutant_text import save_circuit
from qcrmut_engine.reports.table import write_csv


def export_mutants(
    campaign: Campaign,
    folder: PathLike,
    format: str,
    rows: Iterable[int] | None = None,
    *,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
) -> int:
    chosen = np.arange(len(campaign)) if rows is None else np.fromiter(rows, np.int64)
    Path(folder).mkdir(exist_ok=True)
    for mutant in campaign.mutants(chosen):
        path = Path(folder) / f"{mutant.id}.qasm"
        save_circuit(mutant.mutation.apply(campaign.circuit), path, format)
    write_csv(campaign, Path(folder) / "index.csv", chosen)
    return len(chosen)
