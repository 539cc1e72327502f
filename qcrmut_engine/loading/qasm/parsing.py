"""From OpenQASM 3 text to a syntax tree, with the files that it includes."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from antlr4 import CommonTokenStream, InputStream, ParseTreeListener, PredictionMode
from antlr4.error.ErrorListener import ErrorListener
from openqasm3 import ast
from openqasm3.parser import QASM3ParsingError, QASMNodeVisitor, qasm3Lexer, qasm3Parser

from qcrmut_engine.circuits import limits
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading.qasm.interpreter.syntax import walk
from qcrmut_engine.loading.qasm.text_limits import COMMENT, check_text
from qcrmut_engine.loading.reading import naming, refusal, sentence
from qcrmut_engine.loading.text import decode, read_bytes

_BUILT_IN = ("stdgates.inc", "qelib1.inc")  # their gates are among the undeclared ones
_UNTYPED_COUNTER = re.compile(r"\bfor(?=\s+\w+\s+in\b)")  # as Qiskit 1.x writes it
_LOCATED = re.compile(r"L(\d+):C\d+: (.*)", re.DOTALL)


def parse(path: Path, text: str, check: Callable[[], None], version: int = 3) -> ast.Program:
    """As `openqasm3.parse`, which prints its errors, drops their lines and cannot be cancelled."""
    listener, text = _Listener(path, check, version), _UNTYPED_COUNTER.sub("for int", text)
    try:
        try:
            return _parse_in_mode(text, listener, PredictionMode.SLL)
        except InputError:  # SLL is some ten times as fast, but may reject a valid program
            return _parse_in_mode(text, listener, PredictionMode.LL)
    except QASM3ParsingError as error:
        located = _LOCATED.match(str(error))
        line, cause = (int(located[1]), located[2]) if located else (None, str(error))
        message = f"{sentence(cause)} Correct the OpenQASM {version} there."
        raise refusal(path, message, line) from None


def with_includes(
    path: Path, program: ast.Program, check: Callable[[], None], including: tuple[Path, ...] = ()
) -> list[Any]:
    """The statements. Those of an included file have the line that includes it."""
    statements = []
    for statement in program.statements:
        if not isinstance(statement, ast.Include):
            statements.append(statement)
        elif statement.filename not in _BUILT_IN:
            with naming(path, statement.span.start_line if statement.span else None):
                included = _included(path.parent / statement.filename, check, (path, *including))
            for node in walk(included):
                node.span = statement.span
            statements += included
    return statements


def _included(file: Path, check: Callable[[], None], including: tuple[Path, ...]) -> list[Any]:
    limits.check_nesting(len(including))
    text = decode(file, read_bytes(file))
    if any(file.samefile(outer) for outer in including):
        raise InputError(f"{file.name} includes itself. Remove this include.")
    code = COMMENT.sub("", text)
    check_text(file, code)
    return with_includes(file, parse(file, text, check), check, including) if code.strip() else []


def _parse_in_mode(text: str, listener: "_Listener", mode: PredictionMode) -> ast.Program:
    lexer = qasm3Lexer(InputStream(text))
    parser = qasm3Parser(CommonTokenStream(lexer))
    for stage in (lexer, parser):
        stage.removeErrorListeners()
        stage.addErrorListener(listener)
    parser._interp.predictionMode = mode
    parser.addParseListener(listener)
    return _TreeBuilder().visitProgram(parser.program())


class _TreeBuilder(QASMNodeVisitor):
    def visitPragma(self, ctx: Any) -> ast.Pragma:
        """Braket also writes pragmas inside boxes, which the reference parser refuses."""
        content = ctx.RemainingLineContent()
        return ast.Pragma(content.getText() if content else "")


class _Listener(ErrorListener, ParseTreeListener):
    def __init__(self, path: Path, check: Callable[[], None], version: int) -> None:
        self._path, self._check, self._version = path, check, version

    def syntaxError(
        self, _stage: Any, token: Any, line: int, _column: int, cause: str, _: Any
    ) -> None:
        if token is not None:
            found = "end of the file" if token.type == token.EOF else f"'{token.text}'"
            cause = f"Unexpected {found}"
        message = f"{sentence(cause)} Correct the OpenQASM {self._version} at or before it."
        raise refusal(self._path, message, line)

    def visitTerminal(self, _node: Any) -> None:
        self._check()
