"""Handing each part of a framework the parameters that it names."""

import inspect
from collections.abc import Callable, Collection, Mapping
from typing import Any

from qcrmut_engine.circuits.notation import plural
from qcrmut_engine.errors import InputError


class Part:
    def __init__(self, name: str, function: Callable[..., Any], positions: int) -> None:
        self._name, self._function, self._positions = name, function, positions
        try:
            self._signature: inspect.Signature | None = inspect.signature(function)
        except ValueError:  # some built-in functions have none
            self._signature = None
        declared = list(self._signature.parameters.values()) if self._signature else []
        self._takes_all = any(item.kind is item.VAR_KEYWORD for item in declared)
        self._keywords = {
            item.name
            for at, item in enumerate(declared)
            if item.kind is item.KEYWORD_ONLY
            or (item.kind is item.POSITIONAL_OR_KEYWORD and at >= positions)
        }
        self._by_position = {item.name for item in declared[:positions]} - self._keywords

    def takes(self, name: str) -> bool:
        return name in self._keywords or (self._takes_all and name not in self._by_position)

    def check(self, offered: Collection[str]) -> None:
        """Refuse now a call that would fail for every mutant."""
        if self._signature is None:
            return
        try:
            self._signature.bind(
                *[None] * self._positions, **dict.fromkeys(filter(self.takes, offered))
            )
        except TypeError as error:
            raise InputError(
                f"The {self._name} cannot be called ({error}). It gets "
                f"{plural(self._positions, 'argument')} by "
                "position, and by name the parameters that the experiment is given."
            ) from None

    def __call__(self, parameters: Mapping[str, Any], *arguments: Any) -> Any:
        wanted = {name: value for name, value in parameters.items() if self.takes(name)}
        return self._function(*arguments, **wanted)
