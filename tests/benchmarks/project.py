"""A project's campaign beside a fresh pytest: python -m tests.benchmarks.project [FOLDER]

Both run every mutant, two at a time. Times are per mutant that a test reaches. Goals: the same
verdict for every mutant, and 20 times the speed.
"""

import argparse
import os
import sys
import time
from pathlib import Path

from qcrmut_engine import ProjectCampaign, ProjectSettings
from tests.benchmarks.plain_pytest import disagreements

EXAMPLE = Path(__file__).parents[2] / "resources" / "example_project"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=EXAMPLE)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    # Plugins that only QCRMut's own tests need would slow each fresh pytest, and flatter us.
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"

    settings = ProjectSettings(exhaustive=True, jobs=arguments.jobs)
    started = time.perf_counter()
    campaign = ProjectCampaign(arguments.folder, settings)
    for _ in campaign.stream():
        pass
    ours_in_all, ours = time.perf_counter() - started, campaign.summary().seconds

    reached = [mutant for mutant in campaign.mutants() if mutant.reached_by]
    others = [mutant for mutant in campaign.mutants() if not mutant.reached_by]
    started = time.perf_counter()
    wrong = disagreements(campaign, reached, arguments.jobs)
    plain = time.perf_counter() - started
    wrong += disagreements(campaign, others, arguments.jobs)

    print(
        "| Mutants | Reached | Other verdicts | Fresh pytest | Ours | With the original's runs |\n"
        "| --- | --- | --- | --- | --- | --- |\n"
        f"| {len(campaign)} | {len(reached)} | {len(wrong)} | {plain / len(reached) * 1e3:.0f} ms "
        f"| {ours / len(reached) * 1e3:.1f} ms, {plain / ours:.0f}× "
        f"| {ours_in_all / len(reached) * 1e3:.1f} ms, {plain / ours_in_all:.0f}× |"
    )
    for mutant in wrong:
        print(f"{mutant.id} ({mutant.description}) is given as {mutant.status}.")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
