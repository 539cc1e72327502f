"""Offering the work that a crash left behind."""

import time
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QWidget

from qcrmut_engine import InputError
from qcrmut_gui.actions.dialogs import Answers, Role, ask
from qcrmut_gui.actions.opener import Opener
from qcrmut_gui.actions.saver import Saver
from qcrmut_gui.document.background import Background
from qcrmut_gui.document.campaign_file import SavedWork
from qcrmut_gui.document.recovery_folder import RecoveryFolder, abandoned_folders

_TAKEN = "Another window has recovered or discarded that work meanwhile."


@dataclass(frozen=True)
class RecoveryOffer:
    window: QWidget
    background: Background
    opener: Opener
    saver: Saver

    def start(self) -> None:
        """Ask about each folder until one is recovered. The rest wait for another start."""
        self._offer(abandoned_folders(self.saver.recovery.root))

    def _offer(self, found: list[tuple[float, RecoveryFolder]]) -> None:
        if not found or self.background.closed:
            return
        (changed, folder), *rest = found
        when = time.strftime("%Y-%m-%d at %H:%M", time.localtime(changed))

        def discard() -> None:
            folder.discard()
            self._offer(rest)

        words = (
            f"Recover your work on {folder.about()[0]}?\n\n"
            f"QCRMut ended before it was saved. It was last changed on {when}."
        )
        answers: Answers = {
            "&Recover": (Role.AcceptRole, partial(self._recover, folder)),
            "&Discard": (Role.DestructiveRole, discard),
            "&Later": (Role.RejectRole, partial(self._offer, rest)),
        }
        ask(self.window, "Recover unsaved work", words, answers)

    def _recover(self, folder: RecoveryFolder) -> None:
        def show(found: SavedWork) -> None:
            if folder.claim():
                self.opener.show_campaign(found)
                self.saver.recovered(folder)
            else:
                self.background.failed.emit(InputError(_TAKEN))

        if files := folder.files():
            self.opener.read_campaign(files[-1], show)
        else:
            self.background.failed.emit(InputError(_TAKEN))
