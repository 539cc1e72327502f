"""Executors: what a mutant outputs under a test."""
