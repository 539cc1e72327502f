"""Which of a script's circuits is meant, where that is clear."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qcrmut_engine.loading.python.offers import Offer, Rank


class Choice(NamedTuple):
    offer: Offer
    reason: str = ""


def clear_choice(offers: Sequence[Offer]) -> Choice | None:
    """None where the user has to be asked."""
    main = _ranked(offers, Rank.MAIN)
    if not any(map(_has_gates, main)):
        return best_of(contenders(offers))
    if not any(_has_gates(offer) and offer.has_a_name for offer in main):
        return best_of([*main, *_ranked(offers, Rank.INNER)])
    return _built_on(offers, main)


def _built_on(offers: Sequence[Offer], main: Sequence[Offer]) -> Choice | None:
    """What a function runs counts only if it is built on one of these: it may be a side trial."""
    run = [offer for offer in _ranked(offers, Rank.INNER) if offer.was_run]
    choice = best_of([*main, *run])
    if choice and any(offer is choice.offer or offer.is_part_of(choice.offer) for offer in main):
        return choice
    return best_of(main) or _without_calls(main)


def _without_calls(main: Sequence[Offer]) -> Choice | None:
    """Calls that nothing is kept of, as an optimiser makes, do not put a named circuit in doubt."""
    choice = best_of([offer for offer in main if offer.has_a_name or offer.builder])
    return choice if choice and choice.offer in wholes(main) else None


def contenders(offers: Sequence[Offer]) -> list[Offer]:
    """Those of the first ranks, down to one that has a circuit with gates."""
    found: list[Offer] = []
    for rank in Rank:
        if not any(map(_has_gates, found)):
            found += _ranked(offers, rank)
    return found


def best_of(offers: Sequence[Offer]) -> Choice | None:
    offers = [offer for offer in offers if not offer.is_empty] or offers
    if len(offers) == 1:
        return Choice(offers[0])
    whole = wholes(offers)
    if len(whole) == 1:
        return Choice(whole[0], "it is built from the others")
    for used, reason in (
        ([offer for offer in whole if offer.was_run], "the file runs it"),
        (wholes([offer for offer in offers if offer.was_run]), "the file runs it"),
        ([offer for offer in whole if offer.was_inspected], "the file works out its state"),
    ):
        if used:
            return Choice(used[0], reason) if len(used) == 1 else None
    return None


def wholes(offers: Sequence[Offer]) -> list[Offer]:
    return [offer for offer in offers if not any(map(offer.is_part_of, offers))]


def worth_naming(offers: Sequence[Offer], taken: Offer) -> list[Offer]:
    """The others, but for the nameless steps on the way to one of them."""

    def is_a_step(offer: Offer) -> bool:
        return not offer.has_a_name and any(map(offer.is_part_of, offers))

    return [offer for offer in offers if offer is not taken and not is_a_step(offer)]


def _ranked(offers: Sequence[Offer], rank: Rank) -> list[Offer]:
    return [offer for offer in offers if offer.rank is rank]


def _has_gates(offer: Offer) -> bool:
    return offer.circuit is not None and not offer.is_empty
