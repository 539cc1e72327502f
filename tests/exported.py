"""Running exported pytest files, as their user would."""

import os
import subprocess
import sys


def failing_files(folder, files):
    command = [sys.executable, "-m", "pytest", "-q", "--tb=short", *files]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "COLUMNS": "400"}
    done = subprocess.run(command, capture_output=True, text=True, cwd=folder, env=environment)
    assert done.returncode in (0, 1), done.stdout
    failures = [line for line in done.stdout.splitlines() if line.startswith(("FAILED", "ERROR"))]
    # A test that breaks down has not noticed a fault.
    assert all(" - AssertionError: " in line for line in failures), done.stdout
    return {folder / line.split()[1].split("::")[0] for line in failures}
