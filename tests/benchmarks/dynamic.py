"""Dynamic and noisy circuits against the plain loop: python -m tests.benchmarks.dynamic [FILE...]

Times are per mutant, for a default campaign on every core. The goal is 100 times the plain loop.
A noisy `example:qft` comes last.
"""

import argparse
import time
from pathlib import Path

from qiskit.transpiler import generate_preset_pass_manager
from qiskit_aer import AerSimulator

from qcrmut_engine import Workers, load
from qcrmut_engine.campaign.campaign import setup_of
from qcrmut_engine.circuits.noise_json import read_noise_model
from qcrmut_engine.execution.shots import MOST_REAL_SHOTS
from tests.benchmarks.executors import timed
from tests.benchmarks.plain_loop import extrapolated_seconds
from tests.circuits import example


def plain_seconds(campaign, count, patience):
    noise = setup_of(campaign).forecast.workload.noise
    model = noise and read_noise_model(noise.model)
    simulator = AerSimulator(max_parallel_threads=1, fusion_enable=False, noise_model=model)
    passes = generate_preset_pass_manager(0, simulator)
    return extrapolated_seconds(campaign, simulator, passes, MOST_REAL_SHOTS, count, patience)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--plain-runs", type=int, default=24)
    parser.add_argument("--plain-seconds", type=float, default=10)
    arguments = parser.parse_args()
    subjects = [(path.stem, load(path), {}) for path in arguments.files]
    subjects.append(("qft, 1% gate error", example("qft"), {"gate_error": 0.01}))
    print("| Circuit | Mutants | Plain loop | Ours | Explaining all |\n" + "| --- " * 5 + "|")
    with Workers() as workers:
        for name, circuit, settings in subjects:
            campaign, ours = timed(circuit, workers, **settings)
            started = time.perf_counter()
            campaign.explain(workers=workers)
            explaining = time.perf_counter() - started
            plain = plain_seconds(campaign, arguments.plain_runs, arguments.plain_seconds)
            print(
                f"| {name} | {len(campaign):,} | {plain * 1e3:,.0f} ms "
                f"| `{campaign.plan.executor}`: {ours * 1e3:.2f} ms, {plain / ours:,.0f}× "
                f"| {explaining:.1f} s |",
                flush=True,
            )


if __name__ == "__main__":
    main()
