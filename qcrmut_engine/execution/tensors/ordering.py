"""An order of the qubits along the chain in which gates are short."""

from collections.abc import Sequence

import numpy as np
import scipy

_WORTH_MOVING = 0.75  # of the length of all gates, in the circuit's own order


def chain_places(width: int, gates: Sequence[tuple[int, ...]]) -> list[int]:
    """The place of each qubit, given the qubits of each gate."""
    gates = [qubits for qubits in gates if len(qubits) > 1]

    def length(places: Sequence[int]) -> int:
        spans = ([places[qubit] for qubit in qubits] for qubits in gates)
        return sum(max(span) - min(span) for span in spans)

    own = list(range(width))
    if sum(len(qubits) - 1 for qubits in gates) >= _WORTH_MOVING * length(own):
        return own
    spectral = np.argsort(_spectral_order(width, gates)).tolist()
    return spectral if length(spectral) < _WORTH_MOVING * length(own) else own


def _spectral_order(width: int, gates: Sequence[tuple[int, ...]]) -> list[int]:
    """Each connected part in the order of its Fiedler vector, which keeps neighbours close."""
    links = np.zeros((width, width))
    for qubits in gates:
        links[np.ix_(qubits, qubits)] += 1 / (len(qubits) - 1)
    count, part_of = scipy.sparse.csgraph.connected_components(links)
    order = []
    for members in (np.flatnonzero(part_of == part) for part in range(count)):
        within = links[np.ix_(members, members)]
        vector = np.linalg.eigh(np.diag(within.sum(axis=1)) - within)[1][
            :, min(1, len(members) - 1)
        ]
        vector = vector.round(9) * (-1 if vector @ members < 0 else 1)  # its sign is arbitrary
        order += members[np.argsort(vector, kind="stable")].tolist()
    return order
