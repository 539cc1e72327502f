"""What runs in a worker: mutants against tests, on exact distributions, shots or pytest."""
