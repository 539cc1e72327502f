"""Exact distributions of dynamic and noisy circuits, by following every branch."""
