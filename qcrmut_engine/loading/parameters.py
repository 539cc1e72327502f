"""Values as a user types them, given to a function's arguments and a circuit's parameters."""

from __future__ import annotations

import ast
import contextlib
import inspect
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.parametervector import ParameterVectorElement

from qcrmut_engine.circuits.declarations import free_parameters
from qcrmut_engine.circuits.notation import parse_angle
from qcrmut_engine.errors import InputError, ParametersNeeded, ValuesRefused

_BIT_STRING = re.compile(r"0\d+")
_TEXT_TYPE = re.compile(r"<class 'str'>|str( \| None)?|(typing\.)?Optional\[str\]")
_GREEK = re.compile("[α-ω]")


def parse_value(text: str) -> Any:
    """A Python literal, an angle such as pi/4, a list of those, or else the text. Nothing runs."""
    text = text.strip()
    if _BIT_STRING.fullmatch(text):  # as a number it would lose its length
        return text
    with contextlib.suppress(ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return ast.literal_eval(text)
    with contextlib.suppress(InputError):
        return _angles(text) if "," in text or text.startswith("[") else parse_angle(text)
    return text


def arguments_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The arguments that can be given a value by name."""
    return {
        name: argument
        for name, argument in inspect.signature(function).parameters.items()
        if argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    }


def required_arguments(function: Callable[..., Any]) -> list[str]:
    return [name for name, each in arguments_of(function).items() if each.default is each.empty]


def call_arguments(
    function: Callable[..., Any], params: Mapping[str, str], circuit: str | None
) -> inspect.BoundArguments:
    """Names that the function does not take are left for its circuit's parameters."""
    if missing := [name for name in required_arguments(function) if name not in params]:
        words = f"{function.__name__} needs a value for {listed(missing)}."
        raise ParametersNeeded(words, tuple(missing), circuit)
    call = inspect.signature(function).bind_partial()
    for name, argument in arguments_of(function).items():
        if name in params:
            call.arguments[name] = _argument_value(argument, params[name])
    call.apply_defaults()
    return call


def parameter_values(
    circuits: Iterable[QuantumCircuit],
    params: Mapping[str, str],
    arguments: Collection[str],
    circuit: str | None,
) -> dict[Parameter, float]:
    """A value for each unbound parameter. `arguments` are the names that a function has taken."""
    unbound = list(dict.fromkeys(p for each in circuits for p in free_parameters(each)))
    vectors = {p.vector.name: p.vector for p in unbound if isinstance(p, ParameterVectorElement)}
    known = [*vectors, *(p.name for p in unbound)]
    names = {**{spelled(name): name for name in known}, **{name: name for name in known}}
    if unknown := [name for name in params if name not in names and name not in arguments]:
        whole = [p.name for p in unbound if not isinstance(p, ParameterVectorElement)]
        taken = listed([*arguments, *whole, *vectors])
        way_out = f"Choose from: {taken}." if taken else "The circuit takes none: leave it out."
        words = f"There is no parameter named '{unknown[0]}'. {way_out}"
        raise ValuesRefused(words, tuple(unknown), unknown=True)
    given = {names[name]: text for name, text in params.items() if name in names}
    values: dict[str, float] = {}
    # Vectors first, so that a value for one element overrides the list.
    for name, text in sorted(given.items(), key=lambda pair: pair[0] not in vectors):
        elements = [p.name for p in vectors[name]] if name in vectors else [name]
        try:
            numbers = _angles(text) if name in vectors else [parse_angle(text)]
        except InputError as error:
            raise ValuesRefused(f"For {name}, {error}", (name,)) from None
        if len(numbers) != len(elements):
            raise ValuesRefused(
                f"{name} takes {len(elements)} values, not {len(numbers)}. "
                "Write them as a list, like [0.5, pi/4].",
                (name,),
            )
        values.update(zip(elements, numbers))
    if missing := tuple(dict.fromkeys(p.name for p in unbound if p.name not in values)):
        unfilled = {
            name: len(vector)
            for name, vector in vectors.items()
            if not any(p.name in values for p in vector)
        }
        words = f"The circuit needs a value for {listed(list(missing))}."
        raise ParametersNeeded(words, missing, circuit, missing, unfilled)
    return {parameter: values[parameter.name] for parameter in unbound}


def parameter_names(circuit: QuantumCircuit) -> set[str]:
    """Every name by which a value can be given to this circuit."""
    free = free_parameters(circuit)
    names = {name for p in free for name in (p.name, p.name.partition("[")[0])}
    return names | set(map(spelled, names))


def bound(circuit: QuantumCircuit, values: Mapping[Parameter, float]) -> QuantumCircuit:
    if not (free := free_parameters(circuit)):
        return circuit
    try:
        return circuit.assign_parameters({p: values[p] for p in free})
    except Exception as error:  # a formula may have no value there, and a gate may refuse one
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise ValuesRefused(
            f"These values do not fit the circuit ({cause}). Choose others.",
            (_first_misfit(circuit, free, values).name,),
        ) from None


def _first_misfit(
    circuit: QuantumCircuit, free: list[Parameter], values: Mapping[Parameter, float]
) -> Parameter:
    """By bisection: the parameter with which binding them in turn first fails."""
    fitting, failing = 0, len(free)
    while failing - fitting > 1:
        count = (fitting + failing) // 2
        try:
            circuit.assign_parameters({p: values[p] for p in free[:count]})
        except Exception:
            failing = count
        else:
            fitting = count
    return free[fitting]


def takes_text(argument: inspect.Parameter) -> bool:
    by_default = argument.annotation is argument.empty and isinstance(argument.default, str)
    return by_default or bool(_TEXT_TYPE.fullmatch(str(argument.annotation)))


def _argument_value(argument: inspect.Parameter, text: str) -> Any:
    value = parse_value(text)
    if takes_text(argument):
        return value if isinstance(value, str) else text
    if isinstance(value, str) and value.lower() in ("true", "false"):
        return value.lower() == "true"  # as text, both would be true
    if argument.annotation in (int, "int") and isinstance(value, str) and value.isdecimal():
        return int(value)
    return value


def _angles(text: str) -> list[float]:
    parts = text.strip().strip("[]()").rstrip(", ").split(",")
    return [parse_angle(part.strip()) for part in parts]


def spelled(name: str) -> str:
    """`theta` for `θ`, which few keyboards have."""
    spelled = _GREEK.sub(lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name)
    return spelled.replace("lamda", "lambda")


def listed(names: list[str]) -> str:
    return ", ".join(names if len(names) <= 12 else [*names[:8], "…", names[-1]])
