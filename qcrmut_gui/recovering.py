"""Offering the work that a crash left behind."""

import time
from functools import partial

from qcrmut_engine import InputError
from qcrmut_gui.dialogs import Role, ask
from qcrmut_gui.leftovers import Folder, leftovers
from qcrmut_gui.stored import Stored
from qcrmut_gui.window import MainWindow

_TAKEN = "Another window has recovered or discarded that work meanwhile."


def offer_recovery(window: MainWindow) -> None:
    """Ask about each leftover until one is recovered. The rest wait for another start."""
    _offer(window, leftovers(window.saver.recovery.root))


def _offer(window: MainWindow, found: list[tuple[float, Folder]]) -> None:
    if not found or window.background.closed:
        return
    (changed, folder), *rest = found
    when = time.strftime("%Y-%m-%d at %H:%M", time.localtime(changed))

    def discard() -> None:
        folder.discard()
        _offer(window, rest)

    ask(
        window,
        "Recover unsaved work",
        f"Recover your work on {folder.about()[0]}?\n\n"
        f"QCRMut ended before it was saved. It was last changed on {when}.",
        {
            "&Recover": (Role.AcceptRole, partial(_recover, window, folder)),
            "&Discard": (Role.DestructiveRole, discard),
            "&Later": (Role.RejectRole, partial(_offer, window, rest)),
        },
    )


def _recover(window: MainWindow, folder: Folder) -> None:
    def show(found: Stored) -> None:
        if folder.claim():
            window.opener.show_campaign(found)
            window.saver.recovered(folder)
        else:
            window.background.failed.emit(InputError(_TAKEN))

    if files := folder.files():
        window.opener.read_campaign(files[-1], show)
    else:
        window.background.failed.emit(InputError(_TAKEN))
