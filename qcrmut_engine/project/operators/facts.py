"""What the probes saw, put together over many tests."""

import json
from collections.abc import Iterable


def merged_facts(takes: Iterable[dict[str, dict]]) -> dict[str, dict]:
    """The facts of all the takes as one. Their order makes no difference."""
    merged: dict[str, dict] = {}
    samples: dict[str, dict[str, dict]] = {}
    for take in takes:
        for key, facts in take.items():
            known = merged.setdefault(key, {})
            for name, value in facts.items():
                if name == "samples":
                    distinct = samples.setdefault(key, {})
                    distinct.update((json.dumps(one, sort_keys=True), one) for one in value)
                else:
                    known[name] = max(known.get(name, value), value)
    for key, distinct in samples.items():
        merged[key]["samples"] = [distinct[text] for text in sorted(distinct)]
    return merged
