"""A source file's syntax tree, tied to its text."""

import ast
import io
import itertools
import re
import tokenize
import warnings
from bisect import bisect_right
from collections.abc import Iterator
from functools import cached_property

from qcrmut_engine.project.patch import Place

Located = ast.expr | ast.stmt
Function = ast.FunctionDef | ast.AsyncFunctionDef

_SKIP = re.compile(r"#\s*qcrmut:\s*skip\b")


def parsed(text: str) -> ast.Module:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # such as invalid escapes: the project's business
        return ast.parse(text)


def on_one_line(code: str) -> str:
    """Code as a sentence can quote it, without its comments and line breaks."""
    if "\n" not in code:
        return code
    try:
        return ast.unparse(parsed(f"({code})"))
    except SyntaxError:
        return " ".join(code.split())


class Syntax:
    """Offsets count characters from the start of the text, where `ast` counts bytes in a line."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tree = parsed(text)
        self.lines = text.split("\n")
        self._starts = [0, *itertools.accumulate(len(line) + 1 for line in self.lines)]
        self.parents = {
            child: node for node in ast.walk(self.tree) for child in ast.iter_child_nodes(node)
        }

    def start(self, node: Located) -> int:
        return self._offset(node.lineno, node.col_offset)

    def end(self, node: Located) -> int:
        return self._offset(node.end_lineno or 0, node.end_col_offset or 0)

    def _offset(self, line: int, column: int) -> int:
        return self._starts[line - 1] + len(self.lines[line - 1].encode()[:column].decode())

    def place(self, offset: int) -> Place:
        line = bisect_right(self._starts, offset)
        return line, offset - self._starts[line - 1]

    def code(self, node: Located) -> str:
        return self.text[self.start(node) : self.end(node)]

    def argument(self, node: ast.expr) -> str:
        """The code of `node`, fit to stand wherever an argument may."""
        code = self.code(node)
        if isinstance(node, ast.Tuple):
            return ast.unparse(node)
        if "\n" in code:
            return on_one_line(code)
        return f"({code})" if isinstance(node, ast.NamedExpr | ast.Yield | ast.YieldFrom) else code

    def atom(self, node: ast.expr) -> str:
        """The code of `node`, fit to stand beside any operator."""
        tight = ast.Name | ast.Attribute | ast.Call | ast.Subscript | ast.Constant
        bracketed = ast.List | ast.ListComp | ast.Tuple
        code = self.argument(node)
        return code if isinstance(node, tight | bracketed) else f"({code})"

    def rewritten(self, node: Located, changes: dict[ast.expr, str]) -> str:
        """The code of `node`, with other code for some of its parts."""
        pieces, position = [], self.start(node)
        for part in sorted(changes, key=self.start):
            pieces += [self.text[position : self.start(part)], changes[part]]
            position = self.end(part)
        return "".join(pieces) + self.text[position : self.end(node)]

    def ancestors(self, node: ast.AST) -> Iterator[ast.AST]:
        while node in self.parents:
            node = self.parents[node]
            yield node

    def statement(self, node: Located) -> ast.stmt:
        return next(at for at in (node, *self.ancestors(node)) if isinstance(at, ast.stmt))

    def function(self, node: ast.AST) -> Function | None:
        return next((at for at in self.ancestors(node) if isinstance(at, Function)), None)

    def scope(self, node: ast.AST) -> str:
        """The dotted names of the classes and functions around `node`."""
        around = [at.name for at in self.ancestors(node) if isinstance(at, Function | ast.ClassDef)]
        return ".".join(reversed(around))

    def indent(self, statement: ast.stmt) -> str | None:
        """The statement's indent, or None if it shares a line with another."""
        before = self.text[self._starts[statement.lineno - 1] : self.start(statement)]
        after = self.text[self.end(statement) : self._starts[statement.end_lineno or 0]].strip()
        continued = statement.lineno > 1 and self.lines[statement.lineno - 2].endswith("\\")
        return None if before.strip() or after[:1] not in ("", "#") or continued else before

    def is_skipped(self, node: Located) -> bool:
        """Whether `# qcrmut: skip` is on its statement, or on the header if that has a body."""
        statement = self.statement(node)
        last = statement.end_lineno or 0
        if body := getattr(statement, "body", None):
            last = max(node.end_lineno or 0, body[0].lineno - 1)
        return any(statement.lineno <= line <= last for line in self._skipped_lines)

    @cached_property
    def _skipped_lines(self) -> list[int]:
        if not _SKIP.search(self.text):
            return []
        return [
            token.start[0]
            for token in tokenize.generate_tokens(io.StringIO(self.text).readline)
            if token.type == tokenize.COMMENT
            and _SKIP.search(token.string)
            and not token.line.lstrip().startswith("#")
        ]
