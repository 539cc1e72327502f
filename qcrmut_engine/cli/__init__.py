"""The command line."""

import sys

from qcrmut_engine.importing import kept_for_good

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """With no arguments given, this process is the command, and is set up to start quickly."""
    if arguments is not None:
        from qcrmut_engine.cli.app import run_command

        run_command(arguments)
        return
    from qcrmut_engine.cli.head_start import head_start

    with head_start(sys.argv[1:]):
        with kept_for_good():
            from qcrmut_engine.cli.app import run_command
        run_command(None)
