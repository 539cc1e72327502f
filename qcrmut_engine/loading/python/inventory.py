"""Everything that a script which has run has to offer: circuits, builders and fillings."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from qiskit import QuantumCircuit

from qcrmut_engine.circuits.likeness import same_gates
from qcrmut_engine.errors import InputError
from qcrmut_engine.loading import parameters
from qcrmut_engine.loading.python import builders, choosing, syntax
from qcrmut_engine.loading.python.builders import Builder
from qcrmut_engine.loading.python.calls import Call, circuits_within
from qcrmut_engine.loading.python.host import ScriptHost
from qcrmut_engine.loading.python.offers import Offer, Rank
from qcrmut_engine.loading.python.script_run import Run
from qcrmut_engine.loading.reading import Reading, Request, circuits_in, naming, refusal

_FILLINGS = "fillings"
_MOST_CALLS = 8  # more of one function are an experiment's, and not a choice of circuits
_MOST_MEMBERS = 64


class Inventory:
    def __init__(self, host: ScriptHost, *, as_main: bool) -> None:
        self.run = Run(host, as_main=as_main)
        self.broken: dict[str, InputError] = {}
        """The functions that failed when they were called to see what they give."""
        self._host, self._lineage, self._path = host, host.lineage, host.script.path
        self._builders = [
            builder
            for builder in builders.builders_of(host.script.tree, self.run.names)
            if builder.name != _FILLINGS
        ]
        self.variables = {
            name: self._offer(name, Rank.MAIN, value, is_variable=True)
            for name, value in self.run.names.items()
            if isinstance(value, QuantumCircuit)
        }
        # Read now, because a function that is called later may add to them.
        self._readings = {offer: self._read(offer) for offer in self.variables.values()}
        self.fillings = self._fillings()

    @cached_property
    def offers(self) -> list[Offer]:
        """This calls the functions that need no arguments."""
        offers = self._public_variables()
        for builder in self._builders:
            if self._is_worth_calling(builder, offers):
                self._add(offers, self._try_building(builder, Rank.MAIN))
        for offer in self._seen_while_running():
            self._add(offers, offer)
        offers += self._still_to_build(offers)
        if not any(offer.is_ready for offer in offers):
            offers = [self._built_if_it_can_be(offer) for offer in offers]
            offers = [offer for offer in offers if offer.name not in self.broken]
        return sorted(offers, key=lambda offer: offer.line)

    def named(self, name: str) -> Offer | None:
        """A variable or a builder comes first, as the other functions may be slow or broken."""
        if name in self.variables:
            return self.variables[name]
        exact = [builder for builder in self._builders if builder.name == name]
        meant = exact or [builder for builder in self._builders if name in builder.aliases]
        if offers := choosing.wholes([self._unbuilt(builder, Rank.MAIN) for builder in meant]):
            return offers[0] if len(offers) == 1 else None
        offered = {offer.name: offer for offer in self.offers}
        if name in offered:
            return offered[name]
        last_calls = sorted(self.run.calls.last.values(), key=lambda call: call.depth)
        for held in (dict(circuits_within(self.run.names)), *(call.held for call in last_calls)):
            if name in held:
                return self._offer(name, Rank.INNER, held[name])
        return None

    def taking(self, params: Mapping[str, str]) -> list[Offer]:
        """The builders that take those of the values which no circuit's parameters do."""
        if not params:
            return []
        built = [offer.circuit for offer in self.offers if offer.circuit is not None]
        spare = set(params).difference(*map(parameters.parameter_names, built))
        offered = {offer.builder for offer in self.offers}
        takers = [
            builder
            for builder in self._builders
            if spare & parameters.arguments_of(builder.function).keys()
            and (builder.kind != builders.OTHER or builder in offered)
        ]
        functions = [each for each in takers if each.kind in (builders.FUNCTION, builders.OTHER)]
        return [self._unbuilt(builder, Rank.MAIN) for builder in functions or takers]

    def built(self, offer: Offer, request: Request) -> Offer:
        """With its circuit, for which the request's values go to its builder."""
        builder = offer.builder
        if builder is None:
            return offer
        takes_values = request.params.keys() & parameters.arguments_of(builder.function).keys()
        if offer.circuit is not None and not takes_values:
            return offer
        circuit = self._build(builder, request)
        if circuit is None:
            message = f"{builder.name} does not return a QuantumCircuit. Choose another circuit."
            raise refusal(self._path, message)
        return replace(offer, circuit=circuit, origins=[self._lineage.of(circuit)])

    def reading(self, offer: Offer) -> Reading:
        return self._readings.get(offer) or self._read(offer)

    def _read(self, offer: Offer) -> Reading:
        circuit, builder, recorder = offer.circuit, offer.builder, self._host.recorder
        assert circuit is not None
        last = self.run.calls.last.get(builder.name) if builder else None
        with self.run.users_code():
            return Reading(
                offer.name,
                circuit.copy(),
                recorder.lines(circuit),
                format="python",
                entry=offer.name,
                arguments=tuple(parameters.arguments_of(builder.function)) if builder else (),
                plain=offer.is_variable or bool(last and last.returns_only_a_circuit),
                inner_lines=recorder.inner_lines(circuit),
            )

    def _offer(
        self, name: str, rank: Rank, circuit: QuantumCircuit, line: int = 0, **more: Any
    ) -> Offer:
        origin = self._lineage.of(circuit)
        return Offer(name, rank, line or origin.line, circuit, [origin], **more)

    def _unbuilt(self, builder: Builder, rank: Rank) -> Offer:
        return Offer(builder.name, rank, builder.node.lineno, builder=builder)

    def _public_variables(self) -> list[Offer]:
        public: list[Offer] = []
        for name, offer in self.variables.items():
            taken = [*circuits_in(self.fillings).values(), *(each.circuit for each in public)]
            if name[0] != "_" and not any(offer.circuit is circuit for circuit in taken):
                public.append(offer)
        written = [offer for offer in public if not offer.origins[0].transpiled] or public
        for offer in written:
            shows_another = any(other.is_part_of(offer) for other in written)
            origin = offer.origins[0]
            differs_when_run = offer.was_run and origin.stands_for is None
            if origin.is_view and shows_another and not differs_when_run:
                offer.rank = Rank.SPARE
        return written

    def _is_worth_calling(self, builder: Builder, offers: list[Offer]) -> bool:
        node = builder.node
        if builder.kind in (builders.CLASS, builders.ADDER) or builder.name[0] == "_":
            return False
        if builder.needs or not syntax.returns_something(node):
            return False
        last = self.run.calls.last.get(builder.name)
        if last is None:
            return True
        # One that built a variable or a filling would only offer it a second time.
        taken = [*circuits_in(self.fillings).values(), *(offer.circuit for offer in offers)]
        is_new = last.returned is not None and not any(last.returned is each for each in taken)
        return is_new and not self.run.as_main

    def _try_building(self, builder: Builder, rank: Rank) -> Offer | None:
        try:
            circuit = self._build(builder, Request())
        except InputError as error:
            self.broken[builder.name] = error
            return None
        last = self.run.calls.last.get(builder.name)
        only_holds = rank is Rank.MAIN and not (last and last.returned is circuit)
        if circuit is None or only_holds:  # then it is offered as that function's variable
            return None
        return self._offer(builder.name, rank, circuit, builder.node.lineno, builder=builder)

    def _build(self, builder: Builder, request: Request) -> QuantumCircuit | None:
        with naming(self._path):
            call = parameters.call_arguments(builder.function, request.params, request.circuit)
        call.arguments.update(self._own_values(builder, request.params))
        line = builder.node.lineno
        result = self.run.call(lambda: builder.function(*call.args, **call.kwargs), line)
        if isinstance(result, QuantumCircuit):
            return result
        last = self.run.calls.last.get(builder.node.name)
        if last and last.returned is not None:
            return last.returned
        held = {**(last.held if last else {}), **dict(circuits_within({"result": result}))}
        choice = choosing.best_of(self._distinct(held, line))
        return choice.offer.circuit if choice else None

    def _own_values(self, builder: Builder, params: Mapping[str, str]) -> dict[str, Any]:
        """The script's circuits and functions that are named as values, such as an oracle."""
        functions = syntax.functions(self._host.script.tree)
        return {
            name: self.run.names[params[name]]
            for name, argument in parameters.arguments_of(builder.function).items()
            if params.get(name) in self.run.names
            and (params[name] in self.variables or params[name] in functions)
            and not parameters.takes_text(argument)
        }

    def _distinct(self, held: Mapping[str, QuantumCircuit], line: int) -> list[Offer]:
        offers: list[Offer] = []
        for name, circuit in itertools.islice(held.items(), _MOST_MEMBERS):
            is_new = not any(offer.circuit is circuit for offer in offers)
            if is_new and name[0] != "_" and not self._lineage.of(circuit).transpiled:
                offers.append(self._offer(name, Rank.INNER, circuit))
        for offer in offers:
            offer.line = offer.line or line
        return offers

    def _seen_while_running(self) -> Iterator[Offer]:
        """The best name for a circuit comes first."""
        by_function = sorted(self.run.calls.kept.values(), key=lambda calls: calls[0].depth)
        for calls in by_function:
            yield from self._returned_by(calls)
        members = dict(circuits_within(self.run.names))
        yield from self._distinct({n: c for n, c in members.items() if n not in self.variables}, 0)
        for calls in by_function:
            yield from self._held_by(calls)
        for name, circuit in self.run.earlier:
            origin = self._lineage.of(circuit)
            if name[0] != "_" and not origin.transpiled:
                yield self._offer(self._with_place(name, origin.line), Rank.SPARE, circuit)
        for line, circuit in self._lineage.run:
            yield self._offer(self._with_place("run", line), Rank.INNER, circuit, line)

    def _returned_by(self, calls: list[Call]) -> Iterator[Offer]:
        is_public = calls[0].function[0] != "_"
        rank = Rank.MAIN if is_public and len(calls) <= _MOST_CALLS else Rank.INNER
        for call in calls[:_MOST_CALLS]:
            if call.returned is not None and not self._lineage.of(call.returned).transpiled:
                yield self._offer(call.label, rank, call.returned, call.line)

    def _held_by(self, calls: list[Call]) -> Iterator[Offer]:
        for call in calls[:_MOST_CALLS]:
            if call.returned is not None and not self._lineage.of(call.returned).transpiled:
                continue
            held = self._distinct(call.held, call.line)
            if len(calls) > 1:
                held = choosing.wholes(held)
            for offer in held:
                variable = offer.name.replace("self.", "")
                if len(calls) > 1:
                    offer.name = call.label if len(held) == 1 else f"{call.label}.{variable}"
                    offer.line = call.line
                elif variable != offer.name or variable in self.run.names:
                    offer.name = f"{call.label}.{variable}"
                yield offer

    def _with_place(self, name: str, line: int) -> str:
        return f"{name}@{self._host.script.part(line)[1]}"

    def _add(self, offers: list[Offer], new: Offer | None) -> None:
        """A circuit that is on offer already only adds what is known of it."""
        if new is None or new.circuit is None or self._is_left_out(new):
            return
        with self.run.users_code():
            twin = next((offer for offer in offers if offer.is_like(new.circuit)), None)
        if twin and not (twin.unfinished and twin.circuit is not new.circuit):
            twin.origins += [origin for origin in new.origins if origin not in twin.origins]
            vars(twin).pop("ancestors", None)
            return
        taken = {offer.name for offer in offers}
        numbered = (f"{new.name}#{number}" for number in itertools.count(2))
        new.name = next(name for name in itertools.chain([new.name], numbered) if name not in taken)
        offers.append(new)

    def _is_left_out(self, offer: Offer) -> bool:
        """A filling, a part of one, or what the user has given only a private name."""
        holders = [name for name, each in self.variables.items() if each.circuit is offer.circuit]
        if holders and all(name[0] == "_" for name in holders):
            return True
        with self.run.users_code():
            return any(
                offer.origins[0] in self._lineage.of(filling).ancestors()
                or same_gates(filling, offer.circuit)
                for filling in circuits_in(self.fillings).values()
            )

    def _still_to_build(self, offers: list[Offer]) -> Iterator[Offer]:
        has_circuits = bool(self.fillings) or any(offer.circuit is not None for offer in offers)
        offered = {offer.name for offer in offers} | self.broken.keys()
        for builder in self._builders:
            if builder.name[0] == "_" or builder.name in offered or builder.kind == builders.OTHER:
                continue
            was_called = builder.node.name in self.run.calls.last and has_circuits
            if builder.kind == builders.FUNCTION and builder.needs and not was_called:
                yield self._unbuilt(builder, Rank.MAIN)
            elif was_called and self.fillings:
                continue
            elif builder.needs or builder.kind in (builders.CLASS, builders.ADDER):
                yield self._unbuilt(builder, Rank.SPARE)

    def _built_if_it_can_be(self, offer: Offer) -> Offer:
        if offer.circuit is not None or offer.builder is None or offer.builder.needs:
            return offer
        return self._try_building(offer.builder, offer.rank) or offer

    def _fillings(self) -> dict[str, Any]:
        value = self.run.names.get(_FILLINGS, {})
        if callable(value) or isinstance(value, Iterator):
            value = self.run.call(lambda: _settled(value), 0)
        if isinstance(value, (list, tuple)):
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


def _settled(value: Any) -> Any:
    value = value() if callable(value) else value
    return list(value) if isinstance(value, Iterator) else value
