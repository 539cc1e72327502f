"""A project's mutant as named values: a line of the CSV file, or what `qcrmut show` prints."""

from qcrmut_engine.project.results import ProjectMutant

PROJECT_COLUMNS = (
    "id",
    "file",
    "line",
    "operator",
    "original",
    "replacement",
    "status",
    "killed_by",
    "reason",
    "column",
    "end_line",
    "end_column",
    "function",
    "gate",
    "description",
    "tests",
    "explanation",
    "suggested_test",
    "dismissed",
    "note",
)


def mutant_facts(mutant: ProjectMutant) -> dict[str, object]:
    """By PROJECT_COLUMNS. Columns count characters from 1, and the end is just after the last."""
    patch, why = mutant.patch, mutant.explanation
    values = (
        patch.id,
        patch.file,
        patch.line,
        patch.operator,
        patch.original,
        patch.replacement,
        mutant.status,
        mutant.killed_by,
        why.reason if why else None,
        patch.start[1] + 1,
        patch.end[0],
        patch.end[1] + 1,
        patch.function,
        patch.gate,
        patch.description,
        len(mutant.reached_by),
        why.sentence if why else mutant.message,
        why.test.name if why and why.test else None,
        int(mutant.note is not None),
        mutant.note,
    )
    return dict(zip(PROJECT_COLUMNS, values, strict=True))
