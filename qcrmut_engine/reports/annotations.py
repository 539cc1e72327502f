"""A project's undetected mutants as GitHub's workflow commands, which mark lines of a change."""

import os
from pathlib import Path, PurePosixPath

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.ranking import needs_a_test
from qcrmut_engine.project.results import ProjectMutant
from qcrmut_engine.reports.telling import by_line, why_undetected

_MOST_LISTED = 5  # mutants of one line
_IN_A_MESSAGE = str.maketrans({"%": "%25", "\r": "%0D", "\n": "%0A"})
_IN_A_PROPERTY = _IN_A_MESSAGE | str.maketrans({":": "%3A", ",": "%2C"})


def annotations(campaign: ProjectCampaign) -> list[str]:
    """One warning for each line that needs a test. GitHub shows few, so the most telling lead."""
    folder = _from_repository(campaign.folder)
    return [_warning(line, folder) for line in by_line(filter(needs_a_test, campaign.mutants()))]


def _warning(mutants: list[ProjectMutant], folder: PurePosixPath) -> str:
    patch = mutants[0].patch
    survived = sum(mutant.status == "survived" for mutant in mutants)
    counts = ((survived, "survived"), (len(mutants) - survived, "not covered"))
    title = ", ".join(f"{plural(count, 'mutant')} {words}" for count, words in counts if count)
    lines = [
        " ".join(filter(None, (f"{m.description}.", why_undetected(m), f"[{m.id}]")))
        for m in mutants[:_MOST_LISTED]
    ]
    if len(mutants) > _MOST_LISTED:
        lines.append(f"And {len(mutants) - _MOST_LISTED:,} more.")
    properties = {"file": folder / patch.file, "line": patch.line, "title": f"QCRMut: {title}"}
    listed = (f"{key}={str(value).translate(_IN_A_PROPERTY)}" for key, value in properties.items())
    message = "\n".join(lines).translate(_IN_A_MESSAGE)
    return f"::warning {','.join(listed)}::{message}"


def _from_repository(folder: Path) -> PurePosixPath:
    """A checkout that was made without git has no `.git`, and its root is the workspace."""
    roots = [root for root in (folder, *folder.parents) if os.path.lexists(root / ".git")]
    if workspace := os.environ.get("GITHUB_WORKSPACE"):
        roots.append(Path(workspace).resolve())
    root = next(filter(folder.is_relative_to, roots), folder)
    return PurePosixPath(folder.relative_to(root).as_posix())
