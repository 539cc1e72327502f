"""For a front end that keeps a circuit and its campaign open while the user edits them."""

from qcrmut_engine.campaign.campaign import baseline, has_same_mutants, is_quick_to_explain
from qcrmut_engine.circuits.carrying_locks import carry_locks
from qcrmut_engine.storage.saving import detach, draft_of, save_draft

__all__ = [
    "baseline",
    "carry_locks",
    "detach",
    "draft_of",
    "has_same_mutants",
    "is_quick_to_explain",
    "save_draft",
]
