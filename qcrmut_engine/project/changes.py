"""What a project's new run has changed among the survivors. An id outlasts edits elsewhere."""

from qcrmut_engine.campaign.changes import Changes
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.ranking import is_undetected, needs_a_test
from qcrmut_engine.project.results import ProjectMutant

_KILLED = ("killed", "timeout")


def project_changes_between(before: ProjectCampaign, after: ProjectCampaign) -> Changes:
    old, new = ({mutant.id: mutant for mutant in each.mutants()} for each in (before, after))
    was_killed = {name for name, mutant in old.items() if mutant.status in _KILLED}
    was_unnoticed = {name for name, mutant in old.items() if is_undetected(mutant)}
    judged = {name for name, mutant in new.items() if _is_judged(mutant)}
    survivors = [mutant for mutant in new.values() if needs_a_test(mutant)]
    was_judged = was_killed | was_unnoticed
    unknown = [mutant for mutant in survivors if mutant.id not in was_judged]
    in_new_code = [mutant.row for mutant in unknown if not _is_in(mutant, after, before)]
    missing = [
        mutant for mutant in old.values() if needs_a_test(mutant) and mutant.id not in judged
    ]
    still_there = sum(_is_in(mutant, before, after) for mutant in missing)
    return Changes(
        killed_before=tuple(mutant.row for mutant in survivors if mutant.id in was_killed),
        in_new_code=tuple(in_new_code),
        now_killed=tuple(
            mutant.row
            for mutant in new.values()
            if mutant.status in _KILLED and mutant.id in was_unnoticed
        ),
        newly_drawn=len(unknown) - len(in_new_code),
        not_run_again=still_there,
        gone=len(missing) - still_there,
    )


def lost_dismissals(before: ProjectCampaign, after: ProjectCampaign) -> list[str]:
    """Those of the last run whose line is no longer there, each with its note."""
    drawn = {mutant.id for mutant in after.mutants()}
    return [
        f"{mutant.description} in {mutant.patch.file}"
        + (f' ("{mutant.note}")' if mutant.note else "")
        for mutant in before.mutants()
        if mutant.note is not None and mutant.id not in drawn and not _is_in(mutant, before, after)
    ]


def _is_judged(mutant: ProjectMutant) -> bool:
    return mutant.status in _KILLED or is_undetected(mutant)


def _is_in(mutant: ProjectMutant, own: ProjectCampaign, other: ProjectCampaign) -> bool:
    """Whether the other campaign's source has the mutant's line."""
    file = mutant.patch.file
    line = own.sources[file].lines[mutant.patch.line - 1].strip()
    return file in other.sources and line in map(str.strip, other.sources[file].lines)
