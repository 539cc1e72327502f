"""Sharing the window among the settings, the circuit, the score and the results."""

from PySide6.QtCore import QByteArray, QEvent, QObject, QSettings, Qt, QTimer
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QScrollArea, QSplitter, QStackedWidget, QTabWidget, QWidget

from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.widgets import Label, tool
from qcrmut_gui.panels.chart import ChartView

_BEFORE_A_RUN = "Press Run to see how many small faults the tests catch."
_TOP_SHARE = 0.46  # of the height, for the circuit and the score
# In lines of text.
_LOWEST_TOP = 12  # a heading, and three wires or the score's sentences
_READABLE_PLOT = 12  # a legend, labels on end, and bars between them


def split(
    first: QWidget,
    second: QWidget,
    sizes: tuple[int, int],
    orientation: Qt.Orientation = Qt.Orientation.Horizontal,
) -> QSplitter:
    splitter = QSplitter(orientation, childrenCollapsible=False)
    splitter.addWidget(first)
    splitter.addWidget(second)
    splitter.setSizes(list(sizes))
    return splitter


class Workbench(QObject):
    """Until the user drags the line above the results, it moves to give a plot the room it needs.

    The results are folded to their tabs while they are empty.
    """

    def __init__(
        self, settings: QWidget, views: QTabWidget, score: QWidget, results: QTabWidget
    ) -> None:
        top = split(views, score, (700, 300))
        work = split(top, results, (310, 340), Qt.Orientation.Vertical)
        self.widget = split(settings, work, (250, 1030))
        super().__init__(self.widget)
        self.widget.setStretchFactor(1, 1)
        self.splitters = {"top": top, "work": work, "whole": self.widget}
        self._settings, self._views, self._score, self._results = settings, views, score, results
        self._work = work
        self._folded = False
        self._chosen_share: float | None = None  # the top's, where the user left the line
        self._for_plot = 0  # the results' height that the plot on show has needed
        self._hint = Label(_BEFORE_A_RUN, tone="muted")
        self._hint.setContentsMargins(0, 0, 8, 3)
        results.setCornerWidget(self._hint)
        self.enlarge = QAction("Circuit in the &whole window", self, checkable=True)
        self.enlarge.setShortcuts(QKeySequence.listFromString("F11; Ctrl+Shift+F"))
        self.enlarge.toggled.connect(self._arrange)
        self._enlarge_button = tool(self.enlarge, with_text=True)
        views.setCornerWidget(self._enlarge_button)
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._share_height)
        work.splitterMoved.connect(self._keep_share)
        results.tabBarClicked.connect(self.unfold)
        results.currentChanged.connect(self.unfold)
        self._plots = results.findChildren(ChartView)
        for plot in self._plots:
            plot.drawn.connect(self._soon.start)
        for watched in (work, views, score, *self._plots):
            watched.installEventFilter(self)
        self._arrange()

    def fold(self) -> None:
        self._folded = True
        self._arrange()

    def unfold(self) -> None:
        if self._folded:
            self._folded = False
            self._arrange()

    def show_results(self) -> None:
        self.enlarge.setChecked(False)
        self.unfold()

    def remember(self) -> None:
        remembered = QSettings()
        for name, splitter in self.splitters.items():
            if splitter is not self._work:
                remembered.setValue(f"layout/{name}", splitter.saveState())
        if self._chosen_share is not None:
            remembered.setValue("layout/top_share", self._chosen_share)

    def restore(self) -> None:
        remembered = QSettings()
        for name, splitter in self.splitters.items():
            state = remembered.value(f"layout/{name}")
            if isinstance(state, QByteArray) and splitter is not self._work:
                splitter.restoreState(state)
        share = remembered.value("layout/top_share", 0.0, float)
        if isinstance(share, float) and 0 < share < 1:
            self._chosen_share = share

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kind = event.type()
        if kind == QEvent.Type.KeyPress and isinstance(event, QKeyEvent):  # that nobody else took
            if event.key() == Qt.Key.Key_Escape:
                self.enlarge.setChecked(False)
        elif kind == QEvent.Type.Hide and isinstance(watched, ChartView):
            self._for_plot = 0
            self._soon.start()
        elif kind in (QEvent.Type.Resize, QEvent.Type.Show, QEvent.Type.LayoutRequest):
            self._soon.start()
        return False

    def _arrange(self) -> None:
        whole = self.enlarge.isChecked()
        self.enlarge.setIcon(icon("shrink" if whole else "enlarge"))
        self.enlarge.setIconText("Back to all panels" if whole else "Whole window")
        self._enlarge_button.setAutoRaise(not whole)
        self._settings.setHidden(whole)
        self._results.setHidden(whole)
        self._score.setHidden(whole or self._folded)
        self._hint.setVisible(self._folded)
        pages = self._results.findChild(
            QStackedWidget, options=Qt.FindChildOption.FindDirectChildrenOnly
        )
        assert pages is not None
        pages.setHidden(self._folded)  # or Tab would go into what cannot be seen
        self._results.setMinimumHeight(self._bar_height() if self._folded else 0)
        self._share_height()

    def _bar_height(self) -> int:
        return self._results.tabBar().sizeHint().height()

    def _keep_share(self) -> None:
        top, below = self._work.sizes()
        self._chosen_share = top / (top + below)
        self.unfold()

    def _share_height(self) -> None:
        if self.enlarge.isChecked():
            return
        height = self._work.height() - self._work.handleWidth()
        if self._folded:
            top = height - self._bar_height()
        elif self._chosen_share is not None:
            top = round(height * self._chosen_share)
        else:
            self._for_plot = max(self._for_plot, self._needed_by_plot())
            top = max(min(round(height * _TOP_SHARE), height - self._for_plot), self._lowest_top())
        if self._work.sizes()[0] != top:
            self._work.setSizes([top, max(height - top, 1)])

    def _needed_by_plot(self) -> int:
        heights = [plot.height() for plot in self._plots if plot.isVisible() and plot.image]
        readable = _READABLE_PLOT * self.widget.fontMetrics().lineSpacing()
        return self._results.height() - min(heights) + readable if heights else 0

    def _lowest_top(self) -> int:
        """A splitter does not ask how high wrapped text is, and would cut the score's."""
        content = self._score.widget() if isinstance(self._score, QScrollArea) else self._score
        layout = content.layout() if content else None
        for_score = layout.minimumHeightForWidth(self._score.width()) if layout else 0
        return max(for_score, _LOWEST_TOP * self.widget.fontMetrics().lineSpacing())
