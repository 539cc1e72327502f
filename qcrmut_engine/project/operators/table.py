"""The table of operators, and the patches that their changes become."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import PurePosixPath

from qcrmut_engine.project.operators import arguments, gates, sequences
from qcrmut_engine.project.operators.targets import Change, Targets, targets_of
from qcrmut_engine.project.patch import Patch, SourceFile
from qcrmut_engine.project.syntax import Syntax
from qcrmut_engine.seeds import key_of

OPERATORS: dict[str, Callable[[Targets], Iterator[Change]]] = {
    "delete": gates.deletions,
    "name": gates.replacements,
    "insert": gates.insertions,
    "attribute": arguments.attributes,
    "order": sequences.reorderings,
    "bounds": sequences.shortened_loops,
    "inverse": gates.inversions,
    "measurement": arguments.measurements,
}
_LONGEST_ID_PREFIX = 48


def patches_of(
    source: SourceFile, facts: Mapping[str, dict], operators: Collection[str]
) -> list[Patch]:
    """In source order. A site that is missing from `facts` never ran, and goes by its form."""
    syntax = Syntax(source.text)
    targets = targets_of(source.path, syntax, facts)
    patches: dict[object, Patch] = {}
    ids: set[str] = set()
    for operator, changes_of in OPERATORS.items():
        for change in changes_of(targets) if operator in operators else ():
            changed = [change.node, change.last.node] if change.last else [change.node]
            if any(map(syntax.is_skipped, changed)):
                continue
            patch = _patch(source, syntax, operator, change, ids)
            outcome = (patch.start, patch.end, _squeezed(patch.replacement))
            if _squeezed(patch.original) != outcome[2] and outcome not in patches:
                patches[outcome] = patch
                ids.add(patch.id)
    return sorted(patches.values(), key=lambda patch: patch.start)


def _patch(
    source: SourceFile, syntax: Syntax, operator: str, change: Change, ids: set[str]
) -> Patch:
    last = change.last.statement if change.last else None
    start, end = syntax.start(change.node), syntax.end(last or change.node)
    function = syntax.function(change.node)
    gap = " " if source.text[start - 1 : start].isalnum() else ""  # as in `for x in[1]`
    return Patch(
        id=_id(source.path, function.name if function else "", operator, change, ids),
        operator=operator,
        file=source.path,
        start=syntax.place(start),
        end=syntax.place(end),
        original=source.text[start:end],
        replacement=gap + change.replacement,
        gate=change.gate,
        description=change.description,
        sites=(change.site.key, change.last.site.key) if change.last else (change.site.key,),
        function=function.name if function else "<module>",
        function_line=function.lineno if function else 1,
    )


def _id(path: str, function: str, operator: str, change: Change, taken: set[str]) -> str:
    """Made of what the patch does and in which function, and never of its line."""
    file = PurePosixPath(path)
    module = file.parent.name if file.stem == "__init__" and file.parent.name else file.stem
    prefix = re.sub(r"[^A-Za-z0-9_.]", "_", f"{module}.{function}".strip("."))
    key = key_of(path, change.site.identity, operator, _squeezed(change.description))
    while (name := f"{prefix[:_LONGEST_ID_PREFIX]}-{operator}-{key % 16**6:06x}") in taken:
        key = key_of(key)
    return name


def _squeezed(code: str) -> str:
    return "".join(code.split())
