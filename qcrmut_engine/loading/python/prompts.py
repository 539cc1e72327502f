"""Answering a script's `input()` with the values `input1`, `input2` and so on."""

from __future__ import annotations

import builtins
import re
from collections.abc import Mapping

_LONGEST_PROMPT = 80


class Unanswered(EOFError):
    def __init__(self, name: str, prompt: object) -> None:
        self.name = name
        self.prompt = " ".join(str(prompt).split())[:_LONGEST_PROMPT]


class Prompts:
    """This replaces `input` for good, so it belongs in a child process."""

    def __init__(self, params: Mapping[str, str]) -> None:
        self.answers = {name: params[name] for name in params if re.fullmatch(r"input\d+", name)}
        self.used: set[str] = set()
        self._asked = 0
        builtins.input = self._input

    def start_again(self) -> None:
        self._asked = 0

    def _input(self, prompt: object = "", /) -> str:
        name = f"input{self._asked + 1}"
        if name not in self.answers:
            raise Unanswered(name, prompt)
        self._asked += 1
        self.used.add(name)
        return self.answers[name]
