"""Finding the circuits, fillings and noise model of a user's module or notebook.

This runs the user's code, so it belongs in a child process.
"""

import ast
import inspect
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.portable import portable_circuit
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import parameters
from qcrmut_engine.loading.python import notebook, syntax
from qcrmut_engine.loading.python.script import Script
from qcrmut_engine.loading.python.script_run import Run, ScriptHost
from qcrmut_engine.loading.reading import Reading, Request, choose, circuits_in, naming, refusal

_FILLINGS = "fillings"
_NOISE_MODEL = "noise_model"
_FAILURES_SHOWN = 3

_Offers = dict[str, Reading | InputError | None]
"""By name: a circuit, the error that left it unfinished, or None for a function still to call."""


def read(path: Path, text: str, request: Request) -> Reading:
    host = _host(path, text)
    module = _Module(host, as_main=host.script.notebook)
    # A chosen circuit is built alone: the module's other functions may be slow or broken.
    reading = module.chosen(request)
    if reading is None:
        module, offers = _offers(host, module, request)
        name = choose(path, list(offers), request.circuit)
        reading = module.take(name, offers[name], request)
    return module.completed(replace(reading, name=request.circuit or path.stem))


def read_fillings(path: Path, text: str) -> dict[str, QuantumCircuit]:
    host = _host(path, text)
    module = _Module(host, as_main=host.script.notebook)
    module.raise_failure()  # there is nowhere to say that some fillings may be missing
    if fillings := circuits_in(module.fillings):
        return fillings
    _, offers = _offers(host, module, Request())
    circuits = {name: each.circuit for name, each in offers.items() if isinstance(each, Reading)}
    if not circuits:
        raise refusal(path, "Its functions need arguments. Assign their circuits to `fillings`.")
    return circuits


def _host(path: Path, text: str) -> ScriptHost:
    is_notebook = path.suffix.lower() == ".ipynb"
    return ScriptHost(notebook.read(path, text) if is_notebook else Script.of_module(path, text))


def _offers(host: ScriptHost, module: "_Module", request: Request) -> tuple["_Module", _Offers]:
    """The circuits to choose from, of which there is at least one."""
    offers = module.offers(request)
    if module.should_try_main(offers):
        main = _Module(host, as_main=True)
        main_offers = main.offers(request)
        if _ready(main_offers) or not offers:
            module, offers = main, main_offers
        elif _ready(offers):
            main.raise_failure()  # or the circuit would be given without its gates
    if not _ready(offers):
        module.raise_failure()
    if not offers:
        raise next(iter(module.broken.values()), module.exit) or refusal(
            host.script.path,
            "It builds no circuit. "
            "Assign a QuantumCircuit to a variable, or return one from a function.",
        )
    return module, module.taking_params(offers, request)


def _ready(offers: _Offers) -> list[Reading]:
    return [offer for offer in offers.values() if isinstance(offer, Reading)]


class _Module:
    """A module that has been run."""

    def __init__(self, host: ScriptHost, *, as_main: bool) -> None:
        self.broken: dict[str, InputError] = {}
        self._host, self._path, self._tree = host, host.script.path, host.script.tree
        self._run = Run(host, as_main=as_main)
        self.exit = self._run.exit
        self._names = dict(self._run.names)
        self._functions = {
            name: node
            for name, node in syntax.functions(self._tree).items()
            if name != _FILLINGS and inspect.isfunction(self._unwrapped(name))
        }
        # Taken now, because a function that is called later may add to them.
        self._variables = {
            name: self._offer(name, value)
            for name, value in self._names.items()
            if isinstance(value, QuantumCircuit)
        }
        self.fillings = self._fillings()

    def chosen(self, request: Request) -> Reading | None:
        """The circuit that the named variable holds, or the named function returns."""
        name = request.circuit or ""
        if name in self._functions:
            return self._call(name, request)
        if name in self._variables and not self.should_try_main({name: self._variables[name]}):
            return self.take(name, self._variables[name], request)
        return None

    def take(self, name: str, offer: Reading | InputError | None, request: Request) -> Reading:
        if isinstance(offer, InputError):
            raise offer
        if offer is None or request.params.keys() & set(offer.arguments):
            offer = self._call(name, request)
        if offer is None:
            message = f"{name} does not return a QuantumCircuit. Choose another circuit."
            raise refusal(self._path, message)
        return offer

    def offers(self, request: Request) -> _Offers:
        held = self._public_circuits(self._names)
        returned = dict(self._run.returned)
        taken = [*circuits_in(self.fillings).values(), *held.values()]
        found: _Offers = {name: self._variables[name] for name in held}
        for name, node in self._functions.items():
            if name.startswith("_") or not syntax.returns_something(node):
                continue
            # A function that built a variable or a filling would only offer it a second time.
            if parameters.required_arguments(self._names[name]):
                if self._may_return_circuit(name) and not (taken and name in returned):
                    found[name] = None
            elif name not in returned or (
                isinstance(returned[name], QuantumCircuit)
                and not any(returned[name] is circuit for circuit in taken)
            ):
                found |= self._offer_by_calling(name, taken, request)
        found = {name: found[name] for name in self._names if name in found}
        if not _ready(found) and (nested := self._nested_offers()):
            return nested | {name: each for name, each in found.items() if name not in returned}
        return found

    def should_try_main(self, offers: _Offers) -> bool:
        """Whether a circuit may be built, or get its gates, only when the module is the program."""
        guard = syntax.main_guard(self._tree)
        if guard is None or self._run.as_main or self._run.failures:
            return False
        if ready := _ready(offers):
            return not any(reading.circuit.data for reading in ready)
        others = [node for name, node in self._functions.items() if name not in offers]
        return not offers or any(
            syntax.mentions(node, "QuantumCircuit") for node in (guard, *others)
        )

    def taking_params(self, offers: _Offers, request: Request) -> _Offers:
        """Where only functions can take the values given, those functions."""
        names = [parameters.parameter_names(reading.circuit) for reading in _ready(offers)]
        spare = set(request.params).difference(*names)
        takers: _Offers = {
            name: offers.get(name)
            for name in self._functions
            if spare & parameters.arguments_of(self._names[name]).keys()
            and (name in offers or self._may_return_circuit(name))
        }
        return takers if takers and request.circuit is None else offers

    def raise_failure(self) -> None:
        if failures := self._run.failures:
            circuits = (each for each in self._variables.values() if isinstance(each, InputError))
            raise next(circuits, failures[0])

    def completed(self, reading: Reading) -> Reading:
        """With all that the module says about the circuit besides its gates."""
        run, legacy = self._run, self._host.legacy
        failures = run.failures[:_FAILURES_SHOWN]
        notices = [
            *legacy.notices(),
            *(f"The circuit was built, but the code has an error. {error}" for error in failures),
            *(f"{name}() failed and was left out. {error}" for name, error in self.broken.items()),
        ]
        if run.as_main and not run.script.notebook:
            notices.append("No circuit was built on import, so the module was run as a program.")
        name, noise_model = self._noise_model()
        if noise_model is not None:
            notices.append(f"The module's noise model, `{name}`, is used.")
        special = run.as_main or run.exit or run.failures or legacy.used
        return replace(
            reading,
            fillings=self.fillings,
            notices=tuple(notices),
            noise_model=noise_model,
            plain=reading.plain and not special and self._python_runs_it(),
        )

    def _public_circuits(self, names: Mapping[str, Any]) -> dict[str, QuantumCircuit]:
        """The public variables with a circuit of their own."""
        taken = {id(circuit) for circuit in circuits_in(self.fillings).values()}
        held = {}
        for name, value in names.items():
            if isinstance(value, QuantumCircuit) and name[0] != "_" and id(value) not in taken:
                taken.add(id(value))
                held[name] = value
        written = [name for name in held if not syntax.only_transpiled(self._tree, name)]
        return {name: held[name] for name in written} or held

    def _nested_offers(self) -> _Offers:
        """Circuits in lists and dictionaries, or else in the outermost function that had any."""
        scopes = [dict(_members(self._names))]
        scopes += [
            names | dict(_members(names))
            for name, (_, names) in sorted(self._run.locals.items(), key=lambda pair: pair[1][0])
            if not (name in self._functions and self._may_return_circuit(name))
        ]
        held = next(filter(None, map(self._public_circuits, scopes)), {})
        return {name: self._offer(name, value, plain=False) for name, value in held.items()}

    def _offer_by_calling(
        self, name: str, taken: list[QuantumCircuit], request: Request
    ) -> _Offers:
        """What a function that needs no arguments adds to the choice."""
        try:
            with self._run.watching():
                reading = self._call(name, Request(request.circuit))
            with self._run.users_code():
                if reading is None or any(
                    len(other.data) == len(reading.circuit.data)
                    and portable_circuit(other) == portable_circuit(reading.circuit)
                    for other in taken
                ):
                    return {}
        except InputError as error:
            self.broken[name] = error
            return {}
        return {name: reading}

    def _call(self, name: str, request: Request) -> Reading | None:
        function = self._names[name]
        with naming(self._path):
            call = parameters.call_arguments(function, request.params, request.circuit)
        with self._run.users_code():
            value = function(*call.args, **call.kwargs)
        if not isinstance(value, QuantumCircuit):
            return None
        arguments = tuple(parameters.arguments_of(function))
        return replace(self._reading(name, value), arguments=arguments)

    def _offer(
        self, name: str, circuit: QuantumCircuit, plain: bool = True
    ) -> Reading | InputError:
        error = self._run.why_unfinished(circuit)
        return error or replace(self._reading(name, circuit), plain=plain)

    def _reading(self, name: str, circuit: QuantumCircuit) -> Reading:
        with self._run.users_code():
            recorder = self._host.recorder
            lines, inner = recorder.lines(circuit), recorder.inner_lines(circuit)
            return Reading(
                name, circuit.copy(), lines, format="python", entry=name, inner_lines=inner
            )

    def _fillings(self) -> dict[str, Any]:
        value = self._names.get(_FILLINGS, {})
        with self._run.users_code(), self._run.watching():
            value = value() if callable(value) else value
            if isinstance(value, list | tuple | Iterator):
                value = {f"filling_{number}": item for number, item in enumerate(value, 1)}
        shape = "{name: circuit}, or {name: {placeholder name: circuit}}"
        if not isinstance(value, Mapping):
            raise refusal(self._path, f"`fillings` is a {type(value).__name__}. Make it {shape}.")
        fillings = {str(name): filling for name, filling in value.items()}
        for name, filling in circuits_in(fillings).items():
            if not isinstance(filling, QuantumCircuit):
                raise refusal(
                    self._path,
                    f"Filling '{name}' is a {type(filling).__name__}. Make `fillings` {shape}.",
                )
        return fillings

    def _noise_model(self) -> tuple[str, Any]:
        # A module that has not imported Aer has no model, and need not wait for that import.
        kind = getattr(sys.modules.get("qiskit_aer.noise"), "NoiseModel", ())
        outermost = [names for depth, names in self._run.locals.values() if not depth]
        for names in (self._names, *(outermost if self._run.as_main else ())):
            for name in sorted(names, key=lambda name: name != _NOISE_MODEL):
                if isinstance(names[name], kind) and name[0] != "_" and not names[name].is_ideal():
                    return name, names[name]
        return "", None

    def _unwrapped(self, name: str) -> Any:
        # A decorator such as `functools.cache` leaves an object that wraps the function.
        value = self._names.get(name)
        return inspect.unwrap(value) if callable(value) else None

    def _may_return_circuit(self, name: str) -> bool:
        return syntax.may_return_circuit(self._functions[name], self._tree, self._names)

    def _python_runs_it(self) -> bool:
        """Python itself reads fewer encodings, and does not look for the file's package."""
        try:
            ast.parse(self._path.read_bytes())
        except (SyntaxError, ValueError, OSError):
            return False
        return self._host.package.partition(".")[0] not in sys.modules


def _members(names: Mapping[str, Any]) -> Iterator[tuple[str, QuantumCircuit]]:
    for name, value in names.items():
        if isinstance(value, list | tuple | dict):
            for key, member in value.items() if isinstance(value, dict) else enumerate(value):
                if isinstance(member, QuantumCircuit):
                    yield f"{name}[{key}]", member
