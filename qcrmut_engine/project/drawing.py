"""From the sources and the original's run to the table of mutants."""

import tokenize
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.project.baseline import Baseline
from qcrmut_engine.project.operators import patches_of
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.sampling import draw_patches, weights
from qcrmut_engine.project.settings import ProjectSettings
from qcrmut_engine.project.table import ProjectTable
from qcrmut_engine.seeds import generator


def drawn_table(
    sources: Sequence[SourceFile],
    baseline: Baseline,
    settings: ProjectSettings,
    changed: dict[str, set[int]] | None,
) -> tuple[ProjectTable, list[str]]:
    """With its notices. `changed` has the only lines of each file that may be mutated."""
    named = {Path(name).name for name in settings.sources}
    test_files = [path for path in baseline.test_sources if Path(path).name not in named]
    space = [
        patch
        for source in sources
        if source.path not in test_files
        for patch in patches_of(source, baseline.facts, settings.operators)
    ]
    if changed is not None:
        space = [
            patch for patch in space if not changed.get(patch.file, set()).isdisjoint(_lines(patch))
        ]
    drawn = sorted(draw_patches(space, settings), key=lambda patch: (patch.file, patch.start))

    def reaching(patch: Patch) -> tuple[str, ...]:
        names = set[str]().union(*(baseline.reach.get(site, ()) for site in patch.sites))
        return tuple(test.name for test in baseline.suite.tests if test.name in names)

    table = ProjectTable(
        patches=drawn,
        reached_by=list(map(reaching, drawn)),
        weights=weights(space, drawn),
        order=generator(settings.seed, "order").permutation(len(drawn)).tolist(),
        space=dict(Counter(patch.operator for patch in space)),
    )
    notices = [
        f"{path} holds tests, so it is left out. To mutate it all the same, name it with --source."
        for path in test_files
    ]
    return table, notices + _notices(space, table, settings)


def is_on_disk(folder: Path, source: SourceFile) -> bool:
    try:
        with tokenize.open(folder / source.path) as file:
            return file.read() == source.text
    except (OSError, SyntaxError, ValueError):
        return False


def _lines(patch: Patch) -> range:
    return range(patch.start[0], patch.end[0] + 1)


def _notices(space: list[Patch], table: ProjectTable, settings: ProjectSettings) -> list[str]:
    if not space and settings.changed_since:
        return [f"No line that adds to a circuit has changed since {settings.changed_since}."]
    if not space:
        return ["No line of the sources adds to a circuit. Name the right files with --source."]
    notices = []
    lines, drawn = ({(patch.file, patch.line) for patch in side} for side in (space, table.patches))
    if missed := len(lines - drawn):
        notices.append(
            f"A budget of {len(table):,} leaves {plural(missed, 'line')} without a mutant."
        )
    if not any(table.reached_by):
        notices.append(
            "No test reaches any of the mutants. If the tests import an installed copy of the "
            "project, install it with pip install -e."
        )
    return notices
