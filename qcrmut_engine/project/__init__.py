"""Scoring a project's own tests, against patches to the source that builds its circuits."""
