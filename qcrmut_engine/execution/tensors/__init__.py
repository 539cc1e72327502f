"""The `mps` executor: matrix product states, for wide circuits with little entanglement."""
