"""Failures that are not bugs of ours. Each message names the cause and the way out."""

from __future__ import annotations

import threading


class QCRMutError(Exception):
    """Base of every failure whose message is fit to show to a user."""


class InputError(QCRMutError):
    """A file, a setting or an argument cannot be used."""


class ChoiceNeeded(InputError):
    """A file holds several circuits. `choices` names them, and `details` has their sizes."""

    def __init__(
        self, message: str, choices: tuple[str, ...] = (), details: tuple[str, ...] = ()
    ) -> None:
        super().__init__(message)
        self.choices = choices
        self.details = details


class ParametersNeeded(InputError):
    """`names` have no value yet. `circuit` is the choice to load again with, where one was made.

    A function's arguments are asked for first, and then the parameters of what it returns.
    `angles` are those of the names that take an angle. `vectors` has the length of each
    `ParameterVector` that none of the values is for yet, so that one list can fill it.
    """

    def __init__(
        self,
        message: str,
        names: tuple[str, ...] = (),
        circuit: str | None = None,
        angles: tuple[str, ...] = (),
        vectors: dict[str, int] | None = None,
    ) -> None:
        super().__init__(message)
        self.names = names
        self.circuit = circuit
        self.angles = angles
        self.vectors = vectors or {}


class ValuesRefused(InputError):
    """The values of `names` do not fit, or with `unknown`, the circuit has no such names."""

    def __init__(self, message: str, names: tuple[str, ...] = (), unknown: bool = False) -> None:
        super().__init__(message)
        self.names = names
        self.unknown = unknown


class BaselineError(QCRMutError):
    """The original circuit fails its own suite."""


class Cancelled(QCRMutError):
    """The caller's `cancel` event was set before there was a result."""


def raise_if_cancelled(cancel: threading.Event | None, message: str) -> None:
    if cancel is not None and cancel.is_set():
        raise Cancelled(message)
