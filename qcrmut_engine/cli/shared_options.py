"""Sharing a set of options between commands."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer

Command = Callable[..., None]


def with_options(**groups: type) -> Callable[[Command], Command]:
    """Show Typer the fields of a dataclass in place of the command's parameter that takes one."""

    def decorate(command: Command) -> Command:
        own = [p for p in inspect.signature(command).parameters.values() if p.name not in groups]
        fields = {name: inspect.signature(group).parameters for name, group in groups.items()}

        @functools.wraps(command)
        def wrapper(**arguments: Any) -> None:
            for name, group in groups.items():
                arguments[name] = group(**{field: arguments.pop(field) for field in fields[name]})
            command(**arguments)

        shared = [parameter for group in fields.values() for parameter in group.values()]
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared)]
        wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
        return wrapper

    return decorate


def in_panel(panel: str) -> Callable[..., Any]:
    """Makes options that the help lists under one heading."""

    def option(metavar: str | None, text: str, *flags: str) -> Any:
        return typer.Option(
            *flags, metavar=metavar, help=text, rich_help_panel=panel, show_default=False
        )

    return option
