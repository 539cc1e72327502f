"""Mutants as files of their own, with an index."""

import contextlib
import csv
import itertools
import os
import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from qcrmut_engine.campaign.campaign import Campaign
from qcrmut_engine.campaign.dispatch import Progress
from qcrmut_engine.circuits.circuit import Circuit
from qcrmut_engine.errors import InputError, raise_if_cancelled
from qcrmut_engine.files import PathLike, check_writable
from qcrmut_engine.reports.csv_lines import COLUMNS, mutant_cells
from qcrmut_engine.reports.csv_text import as_text, line_of, write_lines
from qcrmut_engine.writing.qasm_code import QasmWriter
from qcrmut_engine.writing.qpy_data import QpyWriter

SUFFIXES = {"qasm2": ".qasm", "qasm3": ".qasm", "qpy": ".qpy"}
_INDEX = "index.csv"
_HEADER = ["file", "format", "circuit", *COLUMNS]


def export_mutants(
    campaign: Campaign,
    folder: PathLike,
    format: str,
    rows: Iterable[int] | None = None,
    *,
    cancel: threading.Event | None = None,
    progress: Progress | None = None,
) -> int:
    """Write these rows, or all, as `qasm2`, `qasm3` or `qpy`, and say how many that was.

    Only files that the folder's index lists are ever replaced. A failure, or the `Cancelled`
    that `cancel` raises, leaves the folder as it was.
    """
    if format not in SUFFIXES:
        raise InputError(f"There is no format '{format}'. Choose qasm2, qasm3 or qpy.")
    chosen = np.arange(len(campaign)) if rows is None else np.fromiter(rows, np.int64)
    chosen = chosen[np.sort(np.unique(chosen, return_index=True)[1])]  # each once, in order
    target = Path(folder)
    encode, suffix = _encoder(format), SUFFIXES[format]
    encode(campaign.circuit, "original")  # a mutant adds nothing that a format could refuse
    circuit = as_text(campaign.circuit.name)

    with _staging(target) as staging:
        listed = {line[0].lower() for line in _indexed(target, circuit)}
        check_writable(target / _INDEX)
        # In lower case, as some file systems ignore it.
        foreign = {path.name.lower() for path in target.iterdir()} - listed
        if any(name.endswith(suffix) for name in foreign):
            for mutant in campaign.mutants(chosen):
                raise_if_cancelled(cancel, "The export was cancelled.")
                if (name := mutant.id + suffix).lower() in foreign:
                    raise _in_the_way(target / name)

        def written() -> Iterator[tuple[object, ...]]:
            for done, mutant in enumerate(campaign.mutants(chosen), 1):
                raise_if_cancelled(cancel, "The export was cancelled.")
                data = encode(mutant.mutation.apply(campaign.circuit), mutant.id)
                name = mutant.id + suffix
                (staging / name).write_bytes(data)
                yield name, format, circuit, *mutant_cells(mutant)
                if progress:
                    progress(done, len(chosen))

        earlier = (
            line
            for line in _indexed(target, circuit)
            if (target / line[0]).exists() and not (staging / line[0]).exists()
        )
        # The index goes first, so that no file of ours is ever there without being listed.
        write_lines(target / _INDEX, _HEADER, map(line_of, itertools.chain(written(), earlier)))
        for name in os.listdir(staging):  # noqa: PTH208
            (staging / name).replace(target / name)
    return len(chosen)


def _encoder(format: str) -> Callable[[Circuit, str], bytes]:
    if format == "qpy":
        return QpyWriter().data
    writers: dict[int, QasmWriter] = {}

    def encode(circuit: Circuit, _: str) -> bytes:
        # Mutants have the original's registers, but for the bit of an inserted measurement.
        if (bits := circuit.registers.num_clbits) not in writers:
            writers[bits] = QasmWriter(circuit, int(format[-1]))
        return writers[bits].text(circuit).encode()

    return encode


@contextlib.contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    new = not os.path.lexists(folder)
    try:
        if not new and not folder.is_dir():
            raise NotADirectoryError(0, "it is not a folder")
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".export-", dir=folder) as staging:
            yield Path(staging)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"Cannot write to {folder}: {cause}. Choose another folder.") from error
    finally:
        if new:
            with contextlib.suppress(OSError):
                folder.rmdir()  # which fails unless nothing was written


def _indexed(folder: Path, circuit: str) -> Iterator[list[str]]:
    """The lines of an earlier export of this circuit."""
    index = folder / _INDEX
    if not os.path.lexists(index):
        return
    if not index.is_file():
        raise _in_the_way(index)
    with index.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        lines = csv.reader(file)
        try:
            if next(lines, None) != _HEADER:
                raise _in_the_way(index)
            for line in filter(None, lines):
                if line[2:3] != [circuit]:
                    raise InputError(
                        f"{folder} holds the mutants of another circuit. Choose another folder."
                    )
                yield line
        except csv.Error:
            raise _in_the_way(index) from None


def _in_the_way(path: Path) -> InputError:
    return InputError(
        f"{path} is not from an export, and would be written over. Choose another folder."
    )
