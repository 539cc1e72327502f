"""The places in a file that may add to a circuit, and the probes that watch them."""

import ast
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from qcrmut_engine.project.forms import Forms, method_name, receiver_of
from qcrmut_engine.project.methods import PARAMETERS
from qcrmut_engine.project.patch import SourceFile
from qcrmut_engine.project.syntax import Located, Syntax, on_one_line

Addition = ast.Call | ast.AugAssign
Loop = ast.For | ast.comprehension

# Python 3.8 restricts a decorator's form, and the text of an annotation can be read back.
_UNPROBED_FIELDS = ("decorator_list", "annotation", "returns")
_MAY_BE_CIRCUIT = ast.Name | ast.Attribute | ast.Call | ast.Subscript | ast.IfExp


@dataclass(frozen=True)
class Site:
    """`key` is unique in the project. `identity` is unique in the file, and outlives edits."""

    key: str
    node: Addition | Loop
    identity: str

    @property
    def anchor(self) -> Located:
        return _anchor(self.node)


def sites_of(path: str, syntax: Syntax) -> list[Site]:
    """In source order."""
    sites = []
    seen: Counter[str] = Counter()
    for node in sorted(_site_nodes(syntax), key=lambda node: syntax.start(_anchor(node))):
        anchor = _anchor(node)
        probe, probed = _probe(node)
        line, column = syntax.place(syntax.end(probed))
        code = on_one_line(syntax.code(anchor))
        if isinstance(node, Loop):
            code = f"{syntax.code(node.target)} in {code}"
        wording = f"{syntax.scope(anchor)}:{''.join(code.split())}"
        seen[wording] += 1
        sites.append(Site(f"{path}:{line}:{column}:{probe}", node, f"{wording}:{seen[wording]}"))
    return sites


def instrumented(source: SourceFile) -> str:
    """The text with a probe at each site. Every line keeps its number."""
    syntax = Syntax(source.text)
    insertions = []
    for site in sites_of(source.path, syntax):
        probe, probed = _probe(site.node)
        start, end = syntax.start(probed), syntax.end(probed)
        gap = " " if source.text[start - 1 : start].isalnum() else ""  # as in `for x in[1]`
        # Of the probes that open at one offset, the one that closes last comes first.
        insertions.append((start, -end, f"{gap}__qcrmut__.{probe}({site.key!a}, ("))
        insertions.append((end, -len(source.text) - 1, "))"))
    pieces, position = [], 0
    for offset, _, text in sorted(insertions):
        pieces += [source.text[position:offset], text]
        position = offset
    return "".join(pieces) + source.text[position:]


def building_lines(text: str) -> set[int]:
    """The lines of calls that by their form may add to a circuit, and of the loops' headers."""
    syntax = Syntax(text)
    forms = Forms(syntax)
    lines: set[int] = set()
    for node in _site_nodes(syntax):
        if isinstance(node, Loop) or not (forms.adds(node) or _may_add_unnamed(node)):
            continue
        lines.update(range(node.lineno, (node.end_lineno or 0) + 1))
        for around in syntax.ancestors(node):
            if isinstance(around, ast.For):
                lines.update(range(around.lineno, (around.iter.end_lineno or 0) + 1))
            elif isinstance(around, ast.While):
                lines.update(range(around.lineno, (around.test.end_lineno or 0) + 1))
            for loop in getattr(around, "generators", ()):
                lines.update(range(around.lineno, loop.iter.end_lineno + 1))  # type: ignore[attr-defined]
    return lines


def repeated_nodes(loop: Loop, syntax: Syntax) -> Iterator[ast.AST]:
    """Everything that runs in a turn of the loop."""
    parts: list[ast.AST]
    if isinstance(loop, ast.For):
        parts = list(loop.body)
    else:
        siblings = ast.iter_child_nodes(syntax.parents[loop])
        parts = [*loop.ifs, *(part for part in siblings if part is not loop)]
    for part in parts:
        yield from ast.walk(part)


def _may_add_unnamed(node: Addition) -> bool:
    """Calls that are no list's, though the text does not show the receiver to be a circuit."""
    name = method_name(node)
    if isinstance(node, ast.Call) and name == "append":
        return len(node.args) > 1 and ast.unparse(receiver_of(node)) not in ("np", "numpy")
    return name in ("compose", "inverse")


def _site_nodes(syntax: Syntax) -> Iterator[Addition | Loop]:
    waiting: list[ast.AST] = [syntax.tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.JoinedStr):
            continue
        if isinstance(node, Loop):
            repeats_calls = any(map(_may_run_additions, repeated_nodes(node, syntax)))
            if repeats_calls and not getattr(node, "is_async", False):
                yield node
        elif isinstance(node, Addition) and _is_addition(node):
            yield node
        for field, value in ast.iter_fields(node):
            if field not in _UNPROBED_FIELDS:
                children = value if isinstance(value, list) else [value]
                waiting += [child for child in children if isinstance(child, ast.AST)]


def _is_addition(node: ast.AST) -> bool:
    if isinstance(node, ast.AugAssign):
        return isinstance(node.op, ast.Add | ast.BitAnd) and isinstance(node.value, _MAY_BE_CIRCUIT)
    return method_name(node) in PARAMETERS


def _may_run_additions(node: ast.AST) -> bool:
    return isinstance(node, ast.Call) or _is_addition(node)


def _anchor(node: Addition | Loop) -> Located:
    return node.iter if isinstance(node, Loop) else node


def _probe(node: Addition | Loop) -> tuple[str, ast.expr]:
    """The method of `Probes` for a site, and the expression that passes through it."""
    if isinstance(node, ast.Call):
        return "call", receiver_of(node)
    if isinstance(node, ast.AugAssign):
        return "operand", node.value
    return "loop", node.iter
