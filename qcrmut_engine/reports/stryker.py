"""A project's campaign in mutation-testing-report-schema, which Stryker's viewers read."""

import json
from collections import defaultdict
from typing import Any

from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.project.campaign import ProjectCampaign
from qcrmut_engine.project.patch import Place, SourceFile
from qcrmut_engine.project.results import ProjectMutant
from qcrmut_engine.reports.telling import why_undetected

_STATUSES = {
    "killed": "Killed",
    "survived": "Survived",
    "not-covered": "NoCoverage",
    "timeout": "Timeout",
    "error": "RuntimeError",
    "pending": "Pending",
}
_THRESHOLDS = {"high": 80, "low": 60}  # Stryker's defaults; they only choose colours


def write_stryker(campaign: ProjectCampaign, path: PathLike) -> None:
    """Paths are relative to the project's folder. A dismissed mutant is `Ignored`."""
    test_ids = {test.name: str(number) for number, test in enumerate(campaign.tests)}
    mutants, tests = defaultdict(list), defaultdict(list)
    for mutant in campaign.mutants():
        source = campaign.sources[mutant.patch.file]
        mutants[source.path].append(_result(mutant, source, test_ids))
    for test in campaign.tests:
        name = test.name.partition("::")[2] or test.name
        tests[test.file.replace("\\", "/")].append({"id": test_ids[test.name], "name": name})
    report = {
        "schemaVersion": "2",
        "thresholds": _THRESHOLDS,
        "framework": {"name": "QCRMut", "dependencies": campaign.versions},
        "files": {
            file: {"language": "python", "source": campaign.sources[file].text, "mutants": results}
            for file, results in mutants.items()
        },
        "testFiles": {file: {"tests": listed} for file, listed in tests.items()},
    }
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(report), encoding="utf-8")


def _result(mutant: ProjectMutant, source: SourceFile, test_ids: dict[str, str]) -> dict[str, Any]:
    patch, dismissed = mutant.patch, mutant.note is not None
    result = {
        "id": patch.id,
        "mutatorName": patch.operator,
        "description": patch.description,
        "replacement": patch.replacement,
        "location": {"start": _position(source, patch.start), "end": _position(source, patch.end)},
        "status": "Ignored" if dismissed else _STATUSES[mutant.status],
        "coveredBy": [test_ids[name] for name in mutant.reached_by],
    }
    if reason := mutant.note or why_undetected(mutant) or mutant.message:
        result["statusReason"] = reason
    if mutant.killed_by in test_ids:
        result["killedBy"] = [test_ids[mutant.killed_by]]
    return result


def _position(source: SourceFile, place: Place) -> dict[str, int]:
    """The viewers are JavaScript, so a column counts UTF-16 units."""
    line, column = place
    before = source.lines[line - 1][:column].encode("utf-16-le", "surrogatepass")
    return {"line": line, "column": len(before) // 2 + 1}
