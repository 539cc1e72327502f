"""Evaluating mutants on matrix product states, where outcomes may be too many to list."""
