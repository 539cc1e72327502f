"""Our counts and scores beside the paper's: python -m tests.benchmarks.paper FOLDER

FOLDER holds circuits/NAME.qasm and reference.csv, whose columns `circuit`, `measure`,
`paper_space` and `paper_score` are used. A false kill is the kill of a mutant that gives exactly
the original's distribution under every test.
"""

import argparse
import csv
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from qcrmut_engine import Campaign, Selection, Workers, study
from qcrmut_engine.frontend.charts import study_tables
from tests.circuits import paper_subject

STUDIED = ("littlebv", "qram", "ce", "iqft", "bv", "ghz", "graphstate", "qftentangled")
JUDGES = ("exact", "chi2", "chi2-raw")


def compared(folder, row, workers):
    circuit, settings = paper_subject(folder, row)
    campaigns = [Campaign(circuit, replace(settings, exhaustive=True, judge=j)) for j in JUDGES]
    cells = [
        row["circuit"],
        f"{len(campaigns[0]):,}",
        f"{int(row['paper_space']):,}",
        f"{float(row['paper_score']):.2f}",
    ]
    if any(item.kind == "placeholder" for item in circuit.body) and not circuit.fillings:
        return cells + ["–"] * 6
    for campaign in campaigns:
        for _ in campaign.stream(workers):
            pass
    unchanged = campaigns[0].select(Selection(status="survived"))
    false_kills = (np.isin(unchanged, c.select(Selection(status="killed"))) for c in campaigns)
    cells += [f"{campaign.summary().score:.2f}" for campaign in campaigns]
    return cells + [f"{100 * kills.mean():.1f}" if len(kills) else "–" for kills in false_kills]


def show(header, rows):
    print("|", " | ".join(header), "|\n|" + " --- |" * len(header))
    for cells in rows:
        print("|", " | ".join(cells), "|", flush=True)
    print()


def show_study(folder, rows, workers):
    subjects = [paper_subject(folder, row) for row in rows if row["circuit"] in STUDIED]
    seconds = []
    for seeds in (1, 100):
        started = time.perf_counter()
        result = study(subjects, seeds, workers=workers)
        seconds.append(time.perf_counter() - started)
    for table in list(study_tables(result).values())[:2]:
        show(table.header, table.rows)
    print(f"100 seeds took {seconds[1]:.0f} s, {seconds[1] / seconds[0]:.1f}× one seed.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--study", action="store_true", help="100 seeds on eight circuits instead")
    arguments = parser.parse_args()
    with (arguments.folder / "reference.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    header = ["Circuit", "Space", "Paper's", "Paper's score", *(f"`{judge}`" for judge in JUDGES)]
    header += [f"False, `{judge}`" for judge in JUDGES]
    with Workers() as workers:
        if arguments.study:
            show_study(arguments.folder, rows, workers)
        else:
            show(header, (compared(arguments.folder, row, workers) for row in rows))


if __name__ == "__main__":
    main()
