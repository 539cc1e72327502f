"""Wide circuits, more workers and more mutants: python -m tests.benchmarks.scale [PART...]

Parts and their goals:
  wide     a default campaign at 3 times the plain loop, at 12, 16 and 20 qubits
  workers  two workers at 1.6 times one, on long campaigns
  plan     20 qubits and 10,000 gates in under 2 s
  growth   ten times the mutants in ten times the time, and twice the memory
  folder   every circuit of --folder exhaustively, in about a minute and under 1 GiB
"""

import argparse
import contextlib
import tempfile
import threading
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
from qiskit import qasm2

from qcrmut_engine import Campaign, Settings, Workers, load, plan
from qcrmut_engine.frontend.exports import save_circuit
from tests.benchmarks import plain_loop
from tests.benchmarks.executors import timed
from tests.circuits import circuit_of, example, ghz, long_circuit


def layered(width):
    turns = "".join(f"ry({0.3 + 0.1 * q}) q[{q}];" for q in range(width))
    return circuit_of(
        width, turns + "".join(f"cx q[{q}],q[{q + 1}];" for q in range(width - 1)) + turns
    )


@contextlib.contextmanager
def watched():
    """The seconds, and the peak memory of this process and its workers together."""
    seen, stop, started = SimpleNamespace(mib=0), threading.Event(), time.perf_counter()

    def watch():
        while not stop.wait(0.1):
            with contextlib.suppress(psutil.Error):
                family = [psutil.Process(), *psutil.Process().children(recursive=True)]
                seen.mib = max(seen.mib, sum(p.memory_info().rss for p in family) / 2**20)

    (thread := threading.Thread(target=watch)).start()
    yield seen
    seen.seconds = time.perf_counter() - started
    stop.set()
    thread.join()


def wide(_):
    for family, width, count in (
        (ghz, 12, 40),
        (ghz, 16, 40),
        (ghz, 20, 20),
        (layered, 12, 12),
        (layered, 16, 12),
        (layered, 20, 6),
    ):
        with Workers() as workers:
            campaign, ours = timed(
                family(width), workers, mutants=100 if (family, width) == (layered, 20) else None
            )
        plain = plain_loop.seconds_per_mutant(campaign, count)
        print(
            f"{family.__name__}, {width} qubits: plain {plain * 1e3:.0f} ms, "
            f"{campaign.plan.executor} {ours * 1e3:.1f} ms, {plain / ours:.1f}×"
        )


def workers(_):
    with Workers() as pool:
        for name, circuit, settings in (
            ("aer", example("qft"), {"mutants": 12_000}),
            ("fast", long_circuit(6, 400), {"exhaustive": True}),
        ):
            one, two = (
                timed(circuit, pool, executor=name, jobs=jobs, **settings)[1] for jobs in (1, 2)
            )
            print(f"{name}: two workers are {one / two:.2f}× one")


def planning(_):
    with tempfile.TemporaryDirectory() as folder:
        save_circuit(long_circuit(20, 10_000), path := Path(folder) / "long.qasm", "qasm2")
        with watched() as parsing:
            qasm2.load(path)
        with watched() as planned:
            plan(load(path))
    print(
        f"load and plan: {planned.seconds:.2f} s, {planned.seconds / parsing.seconds:.0f}× "
        "Qiskit's parser"
    )


def growth(_):
    runs = []
    for mutants in (100_000, 1_000_000):
        with Workers() as pool, watched() as seen:
            campaign, each = timed(long_circuit(6, 800), pool, mutants=mutants)
        runs.append((each * len(campaign), seen.mib))
        print(f"{mutants:,} mutants: {runs[-1][0]:.1f} s, {seen.mib:.0f} MiB")
    print(f"time {runs[1][0] / runs[0][0]:.1f}×, memory {runs[1][1] / runs[0][1]:.2f}×")


def folder(path):
    circuits = [load(file) for file in sorted(path.glob("*.qasm"))] if path else []
    circuits = [c for c in circuits if all(item.kind != "placeholder" for item in c.body)]
    for judge in ("exact", "chi2") if circuits else ():
        with Workers() as pool, watched() as seen:
            counts = [
                (len(campaign), campaign.summary().seconds)
                for campaign in (
                    Campaign(c, Settings(exhaustive=True, judge=judge)).run(pool) for c in circuits
                )
            ]
        mutants, verdicts = map(sum, zip(*counts, strict=True))
        print(
            f"{judge}: {len(circuits)} circuits, {mutants:,} mutants: verdicts in "
            f"{verdicts:.0f} s, explained in {seen.seconds:.0f} s, {seen.mib:.0f} MiB"
        )


def main():
    parts = {"wide": wide, "workers": workers, "plan": planning, "growth": growth, "folder": folder}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--folder", type=Path)
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.folder)


if __name__ == "__main__":
    main()
