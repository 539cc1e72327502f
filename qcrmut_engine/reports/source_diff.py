"""A patch as a unified diff."""

from qcrmut_engine.project.patch import Patch, SourceFile


def source_diff(source: SourceFile, patch: Patch, context: int = 3) -> str:
    """With so many unchanged lines on each side. `git apply` takes it, in the project's folder."""
    first, lines = _hunk(source, patch, context)
    old, new = (sum(line[0] != other for line in lines) for other in "+-")
    head = f"--- a/{source.path}\n+++ b/{source.path}\n@@ -{first},{old} +{first},{new} @@\n"
    ended = (
        line if line.endswith("\n") else f"{line}\n\\ No newline at end of file\n" for line in lines
    )
    return head + "".join(ended)


def diff_lines(source: SourceFile, patch: Patch, context: int = 0) -> list[str]:
    """To show: each starts with `-`, `+` or a space, and their common indentation is left out."""
    lines = [line.removesuffix("\n") for line in _hunk(source, patch, context)[1]]
    texts = [line[1:] for line in lines if line[1:].strip()]
    indent = min((len(text) - len(text.lstrip()) for text in texts), default=0)
    return [f"{line[0]} {line[1 + indent :]}" for line in lines]


def _hunk(source: SourceFile, patch: Patch, context: int) -> tuple[int, list[str]]:
    """The number of its first line, and its lines with their signs and their ends."""
    old, new = _with_ends(source.text), _with_ends(patch.apply(source))
    start, old_end = patch.line - 1, patch.end[0]
    new_end = old_end + len(new) - len(old)
    while start < min(old_end, new_end) and old[start] == new[start]:
        start += 1
    while start < min(old_end, new_end) and old[old_end - 1] == new[new_end - 1]:
        old_end, new_end = old_end - 1, new_end - 1
    top = max(start - context, 0)
    parts = (
        (" ", old[top:start]),
        ("-", old[start:old_end]),
        ("+", new[start:new_end]),
        (" ", old[old_end : old_end + context]),
    )
    return top + 1, [sign + line for sign, lines in parts for line in lines]


def _with_ends(text: str) -> list[str]:
    *ended, last = text.split("\n")  # `splitlines` would split at a form feed too
    return [f"{line}\n" for line in ended] + ([last] if last else [])
