"""The baseline for a project: a fresh pytest on a patched copy, for each mutant."""

import os
import shutil
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from qcrmut_engine.processes import ONE_THREAD
from qcrmut_engine.project.interpreter import find_python

PASSING = ("survived", "not-covered")


def passes(campaign, mutant):
    """Whether the tests that pass on the original pass on a copy that has the patch."""
    patch, settings = mutant.patch, campaign.settings
    python = find_python(campaign.folder, settings.python)
    left_out = [f"--deselect={name}" for name in campaign.summary().left_out]
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch, "copy")
        shutil.copytree(campaign.folder, copy, ignore=shutil.ignore_patterns("__pycache__"))
        (copy / patch.file).write_text(patch.apply(campaign.sources[patch.file]), encoding="utf-8")
        run = subprocess.run(
            [python, "-m", "pytest", "-x", "-q", "--tb=no", *settings.pytest_arguments, *left_out],
            cwd=copy,
            env=os.environ | ONE_THREAD,
            capture_output=True,
            text=True,
        )
    assert run.returncode in (0, 1, 2), run.stdout + run.stderr  # 2: a file fails to be collected
    return run.returncode == 0


def disagreements(campaign, mutants, jobs=2):
    """Those of the mutants whose verdict is not plain pytest's."""
    with ThreadPoolExecutor(jobs) as threads:
        plain = threads.map(lambda mutant: passes(campaign, mutant), mutants)
        return [
            mutant
            for mutant, passed in zip(mutants, plain, strict=True)
            if passed != (mutant.status in PASSING)
        ]
