"""A file that another program holds, as Windows shows it."""

from pathlib import Path


def held_open(monkeypatch, name, method):
    """`method` is `open` for one that is held from the start, or `replace` for one held later."""
    real = getattr(Path, method)

    def refusing(path, *arguments, **options):
        is_read = method == "open" and arguments[:1] in ((), ("r",), ("rb",))
        if Path(arguments[0] if method == "replace" else path).name == name and not is_read:
            raise PermissionError(13, "Permission denied")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refusing)
