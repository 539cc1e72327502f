"""The command line."""

from qcrmut_engine.cli.app import main

__all__ = ["main"]
