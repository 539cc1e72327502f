"""A widget that shows one of the engine's charts, drawn in another process."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QEvent, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QColor, QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from qcrmut_engine.frontend.charts import Chart
from qcrmut_gui.actions.dialogs import PICTURE_FILES, ask_to_write
from qcrmut_gui.document.background import Background, Job
from qcrmut_gui.look.icons import icon
from qcrmut_gui.look.theme import colors
from qcrmut_gui.look.widgets import allow

_REDRAW_ON = (
    QEvent.Type.Resize,
    QEvent.Type.Show,
    QEvent.Type.PaletteChange,
    QEvent.Type.DevicePixelRatioChange,
)
_REDRAW_MILLISECONDS = 60  # after a resize, which comes as many events
LIVE_PAUSE = 700  # milliseconds between pictures while verdicts arrive


class ChartView(QWidget):
    """matplotlib takes up to a tenth of a second for a plot, which would stall the window."""

    drawn = Signal()

    def __init__(self, background: Background, name: str) -> None:
        super().__init__()
        self._background = background
        self._make: Callable[[], Chart] | None = None
        self._generation = 0  # pictures asked for before the last `clear` are not shown
        self._timer = QTimer(self, singleShot=True, interval=_REDRAW_MILLISECONDS)
        self._timer.timeout.connect(self._draw)
        self.chart: Chart | None = None
        self.image: QImage | None = None
        self.words = ""
        self.save = QAction(icon("export"), "Save plot…", self)
        self.save.triggered.connect(self._ask_to_save)
        self.addAction(self.save)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setAccessibleName(name)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.clear("")

    def minimumSizeHint(self) -> QSize:
        return QSize(160, 90)

    def show_chart(self, make: Callable[[], Chart], *, pause: int = 0) -> None:
        """`make` is called in a thread, and only while the widget is visible."""
        self._make, self.words = make, "Drawing…"
        if not self._timer.isActive():
            self._timer.start(pause if self.image else 0)
        self.update()

    def clear(self, words: str) -> None:
        self._make = self.chart = self.image = None
        self._generation += 1
        self.words = words
        allow(self.save, "There is no plot to save yet.")
        self.update()

    def event(self, event: QEvent) -> bool:
        if event.type() in _REDRAW_ON:
            self._timer.start(_REDRAW_MILLISECONDS)
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            if self.image is None:
                painter.setPen(QColor(colors(self.palette()).muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.rect().adjusted(10, 0, -10, 0), flags, self.words)
            else:
                painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
                painter.drawImage(self.rect(), self.image)

    def _draw(self) -> None:
        make, generation = self._make, self._generation
        size = self.size().expandedTo(self.minimumSizeHint())
        if make is None or not self.isVisible():
            return
        scale, dark = self.devicePixelRatioF(), colors(self.palette()).dark
        workers = self._background.chart_workers

        def work(job: Job) -> tuple[Chart, QImage]:
            chart = make()
            picture = chart.picture(
                size.width(),
                size.height(),
                scale=scale,
                dark=dark,
                bare=True,
                workers=workers,
                cancel=job.cancel,
            )
            return chart, QImage.fromData(picture)

        def done(result: tuple[Chart, QImage]) -> None:
            if generation == self._generation:
                self.chart, self.image = result
                self.setAccessibleDescription(f"{self.chart.y_label} against {self.chart.x_label}")
                allow(self.save, None, "Save this plot as PNG, SVG or PDF")
                self.update()
                self.drawn.emit()

        self._background.painting.start(work, done, key=id(self))

    def _ask_to_save(self) -> None:
        if (chart := self.chart) is not None:
            write = partial(chart.save, workers=self._background.chart_workers)
            ask_to_write(self, self._background, "Save plot", PICTURE_FILES, chart.title, write)
