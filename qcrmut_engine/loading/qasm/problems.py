"""The two ways in which a statement is refused. The readers add the file and the line."""

from qcrmut_engine.errors import InputError


class Invalid(Exception):
    """The program breaks a rule of the language."""


class Unsupported(InputError):
    """The program is right, and needs something that a circuit here cannot hold."""

    def __init__(self, what: str, way_out: str) -> None:
        super().__init__(f"This is valid OpenQASM, but QCRMut does not support {what}. {way_out}")

    def __reduce__(self) -> tuple[type[InputError], tuple[str]]:
        return InputError, (str(self),)
