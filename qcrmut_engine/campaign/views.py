"""Reading a campaign's arrays as records: one for a mutant, and one for the whole."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from qcrmut_engine.analysis.judges import false_kill_rate
from qcrmut_engine.analysis.verdicts import KILLED, NO_TEST, PENDING, STATUSES, SURVIVED
from qcrmut_engine.arrays import Indices
from qcrmut_engine.campaign.findings import NOT_EXPLAINED
from qcrmut_engine.campaign.plan import Plan
from qcrmut_engine.campaign.results import Baseline, Mutant, Summary
from qcrmut_engine.campaign.table import MutantTable

_ROWS_AT_ONCE = 4096


def mutants_of(
    table: MutantTable, baselines: Sequence[Baseline], rows: Indices
) -> Iterator[Mutant]:
    circuit, findings = table.space.circuit, table.findings
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        part = rows[start : start + _ROWS_AT_ONCE]
        for row, mutation, (status, test, p_value, _), number in zip(
            part.tolist(),
            table.space.mutations(table.records[part]),
            table.verdicts[part].tolist(),
            findings.numbers[part].tolist(),
            strict=True,
        ):
            drawn = status != PENDING and not math.isnan(p_value)
            explained = status == SURVIVED and number != NOT_EXPLAINED
            yield Mutant(
                row=row,
                mutation=mutation,
                description=mutation.describe(circuit),
                source_line=mutation.source_line(circuit),
                status=STATUSES[status],
                test=None if test == NO_TEST or status == PENDING else test,
                killed_by=baselines[test].name if status == KILLED else None,
                p_value=p_value if drawn else None,
                shots=baselines[test].shots if drawn else None,
                error=table.errors.get(row),
                explanation=findings.explanations[number] if explained else None,
                note=findings.notes.get(row),
            )


def summary_of(table: MutantTable, baselines: Sequence[Baseline], plan: Plan) -> Summary:
    findings, settings = table.findings, table.settings
    operators, dismissed, false_kills = table.tallies("operator"), findings.dismissed(), None
    drawn = {name: t.killed + t.survived + t.errors + t.pending for name, t in operators.items()}
    budget = {name: drawn.get(name, 0) for name in plan.budget} | {"total": len(table)}
    if settings.judge == "chi2-raw" and baselines:
        drawn_tests = sum(test.outcomes > 1 for test in baselines)
        false_kills = 100 * false_kill_rate(settings.alpha, drawn_tests)
    return Summary(
        **vars(table.tally()),
        plan=replace(plan, tests=plan.tests or len(baselines), budget=budget),
        adjusted_score=table.tally(~findings.equivalent & ~dismissed).score,
        estimate=table.estimate(),
        reasons=findings.counts(),
        unexplained=len(findings.unexplained()),
        dismissed=int(dismissed.sum()),
        operators=operators,
        false_kill_rate=false_kills,
        executor=plan.executor,
        seconds=table.seconds,
    )
