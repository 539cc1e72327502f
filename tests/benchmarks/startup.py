"""Time a small campaign from the shell, beside importing Qiskit: python -m tests.benchmarks.startup

Goal, on two cores: `qcrmut run example:qft` takes at most 3.5 times as long as
`python -c "import qiskit, qiskit_aer"`. Both run from compiled bytecode, as they do once installed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from statistics import median


def timed(arguments, environment):
    """Seconds on the clock, and of processor time with its children's (none on Windows)."""
    before, started = os.times(), time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True)
    seconds, after = time.perf_counter() - started, os.times()
    user = after.children_user - before.children_user
    return seconds, user + after.children_system - before.children_system


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", default="example:qft")
    parser.add_argument("--times", type=int, default=7)
    arguments = parser.parse_args()
    commands = {
        "import qiskit, qiskit_aer": ["-c", "import qiskit, qiskit_aer"],
        f"qcrmut run {arguments.file}": ["-m", "qcrmut_engine.cli", "run", arguments.file],
    }
    with tempfile.TemporaryDirectory() as bytecode:
        environment = os.environ | {"PYTHONPYCACHEPREFIX": bytecode, "PYTHONDONTWRITEBYTECODE": ""}
        _compiling, *rounds = (
            [timed(command, environment) for command in commands.values()]
            for _ in range(arguments.times + 1)
        )
    print("| Command | Clock | Processor | Multiple |\n| --- | --- | --- | --- |")
    importing = median(times[0][0] for times in rounds)
    for name, runs in zip(commands, zip(*rounds, strict=True), strict=True):
        clock, processor = map(median, zip(*runs, strict=True))
        print(f"| `{name}` | {clock:.2f} s | {processor:.2f} s | {clock / importing:.1f}× |")


if __name__ == "__main__":
    main()
