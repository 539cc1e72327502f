"""Tests, and the suites that are built from them."""
