"""Which circuits score within ±5 points in a minute: python -m tests.benchmarks.survey FOLDER...

A run ends as soon as it has with 200 mutants or more, and loading counts against the minute.
"""

import argparse
import time
from pathlib import Path

from qcrmut_engine import Campaign, QCRMutError, Settings, Workers, load

POINTS, FEWEST_MUTANTS = 5, 200


def is_precise(summary):
    return summary.estimate and summary.estimate.high - summary.estimate.low <= 2 * POINTS


def outcome(path, workers, seconds):
    started = time.perf_counter()
    circuit = load(path)
    campaign = Campaign(circuit, Settings(time=max(seconds - (time.perf_counter() - started), 1)))
    for _ in campaign.stream(workers):
        summary = campaign.summary()
        if summary.killed + summary.survived >= FEWEST_MUTANTS and is_precise(summary):
            break
    summary = campaign.summary()
    found = summary.estimate
    interval = f"{found.value:.0f} ± {(found.high - found.low) / 2:.1f}" if found else "no score"
    done = summary.killed + summary.survived
    return is_precise(
        summary
    ), f"{summary.executor}, {interval}, {done:,} mutants, {summary.errors} errors"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path, help="folders of .qasm files, or files")
    parser.add_argument("--seconds", type=float, default=60)
    arguments = parser.parse_args()
    with Workers() as workers:
        for given in arguments.paths:
            paths, precise = sorted(given.rglob("*.qasm")) or [given], 0
            for path in paths:
                started = time.perf_counter()
                try:
                    met, words = outcome(path, workers, arguments.seconds)
                except QCRMutError as error:
                    met, words = False, str(error)
                precise += bool(met)
                seconds = time.perf_counter() - started
                print(
                    f"{'yes' if met else 'NO '} {path.stem}, {seconds:.0f} s: {words}", flush=True
                )
            print(f"{given.name}: {precise} of {len(paths)}")


if __name__ == "__main__":
    main()
