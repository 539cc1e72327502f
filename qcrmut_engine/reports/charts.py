"""Plots. A chart holds plain data, so that it can be drawn in another process."""

import contextlib
import io
import textwrap
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qcrmut_engine.arrays import Floats
from qcrmut_engine.errors import InputError
from qcrmut_engine.files import PathLike, replacing
from qcrmut_engine.workers.local import Workers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PICTURE_FORMATS = ("png", "svg", "pdf")
_DPI = 96
# In pixels.
_NARROWEST_WITH_LEGEND = 380
_Y_AXIS_WIDTH = 70
_LETTER_WIDTH = 6.5
_LINE_HEIGHT = 11
_NAME_HEIGHT, _NAME_MARGIN = 13, 36  # the margin holds the axis's label and ticks
_X_AXIS_HEIGHT, _TITLE_HEIGHT, _EDGE = 40, 28, 6
_MOST_FOR_NAMES = 0.4  # of the width
_MOST_LETTERS = 30  # of a label; shortened outcomes have fewer


@dataclass(frozen=True)
class Ink:
    """A blue and an orange that every kind of colour vision tells apart."""

    text: str
    grid: str
    first: str
    second: str


_LIGHT = Ink("#1b2230", "#d0d6e0", "#00689f", "#e07b1a")
_DARK = Ink("#e6eaf2", "#3b4352", "#56b4e9", "#f5a142")


@dataclass(frozen=True)
class Chart(ABC):
    title: str
    x_label: str
    y_label: str

    def picture(
        self,
        width: int = 720,
        height: int = 400,
        *,
        kind: str = "png",
        scale: float = 1,
        dark: bool = False,
        bare: bool = False,
        workers: Workers | None = None,
        cancel: threading.Event | None = None,
    ) -> bytes:
        """A PNG, SVG or PDF. `bare` leaves out the title and the background.

        With `workers` it is drawn in one of them, and holds up no thread of the caller's.
        """
        arguments = (self, width, height, kind, scale, dark, bare)
        return workers.call(_draw, *arguments, cancel=cancel) if workers else _draw(*arguments)

    def save(self, path: PathLike, *, workers: Workers | None = None) -> None:
        """Write it in the format that the file's extension names."""
        picture = self.picture(kind=picture_format(path), scale=2, workers=workers)
        with replacing(path) as scratch:
            scratch.write_bytes(picture)

    @abstractmethod
    def _plot(self, axes: "Axes", ink: Ink, width: int) -> None: ...


@dataclass(frozen=True)
class Curve(Chart):
    """A percentage with its band, as (x, value, low, high), on an axis that runs to `end`."""

    points: Sequence[tuple[int, float, float, float]]
    end: int

    def _plot(self, axes: "Axes", ink: Ink, width: int) -> None:
        if self.points:
            x, value, low, high = zip(*self.points, strict=True)
            axes.fill_between(x, low, high, color=ink.first, alpha=0.22, lw=0, label="95% interval")
            last_point: dict[str, Any] = {"marker": "o", "ms": 4, "markevery": [-1]}
            axes.plot(x, value, color=ink.first, label="Estimate", clip_on=False, **last_point)
            if width > _NARROWEST_WITH_LEGEND:
                legend_above(axes)
        axes.set(xlim=(0, max(self.end, 1)), ylim=(0, 100))
        axes.locator_params(axis="x", integer=True, nbins=max(2, width // 100))
        axes.xaxis.set_major_formatter("{x:,.0f}")


@dataclass(frozen=True)
class Bars(Chart):
    """One or two series side by side. `notes` go above the bars, where they fit."""

    labels: Sequence[str]
    series: Mapping[str, Sequence[float]]
    notes: Sequence[str] = ()
    top: float | None = None

    def _plot(self, axes: "Axes", ink: Ink, width: int) -> None:
        count, thickness = len(self.labels), 0.8 / len(self.series)
        for number, (name, values) in enumerate(self.series.items()):
            x = [at - 0.4 + thickness * (number + 0.5) for at in range(count)]
            look: dict[str, Any] = {"color": ink.first}
            if number:
                look = {"color": ink.second, "hatch": "///", "edgecolor": ink.text, "linewidth": 0}
            bars = axes.bar(x, values, thickness, label=name, **look)
        room = (width - _Y_AXIS_WIDTH) / max(count, 1)  # pixels for each label
        if self.notes and room > _LETTER_WIDTH * max(map(len, self.notes)):
            axes.bar_label(bars, self.notes, fontsize=7.5, padding=2)
        step = int(_LINE_HEIGHT // room) + 1
        labels = [
            text if len(text) <= _MOST_LETTERS else f"{text[:12]}…{text[-12:]}"
            for text in self.labels
        ]
        fitting = int(room // _LETTER_WIDTH)
        wrapped = [_wrapped(text, fitting) for text in labels]
        longest = max((len(line) for text in wrapped for line in text.split("\n")), default=0)
        labels, angle = (wrapped, 0) if longest <= fitting else (labels, 90)
        axes.set_xticks(range(0, count, step), labels[::step], rotation=angle, fontsize=8)
        margin = 1 if count < 3 else 0  # or so few bars would fill the chart
        axes.set(xlim=(-0.6 - margin, count - 0.4 + margin))
        if self.top:
            axes.set(ylim=(0, self.top * 1.12), yticks=[self.top * k / 4 for k in range(5)])
        elif self.notes:
            axes.margins(y=0.12)  # room for the tallest bar's note
            axes.set_ylim(bottom=0)
        if len(self.series) > 1:
            legend_above(axes)


@dataclass(frozen=True, eq=False)
class Grid(Chart):
    """Shares from 0 to 1 in named rows, whose columns stand for `end` things.

    It lays itself out, so that a point of its picture can be traced back to a cell.
    """

    cells: Floats
    end: int
    names: Sequence[str]

    def place_at(self, x: float, y: float, width: float, height: float) -> tuple[int, int] | None:
        """The row and the thing at this pixel of a bare picture. Over a name, the thing is -1."""
        left, top, right, bottom = self._area(width, height, titled=False)
        if not (0 <= x < right and top <= y < bottom):
            return None
        row = int((y - top) / (bottom - top) * len(self.cells))
        return row, int((x - left) / (right - left) * self.end) if x >= left and self.end else -1

    def _area(self, width: float, height: float, *, titled: bool) -> tuple[float, ...]:
        """Left, top, right and bottom, in pixels from the top left."""
        longest = max(map(len, self.names), default=0)
        left = min(_NAME_MARGIN + _LETTER_WIDTH * longest, width * _MOST_FOR_NAMES)
        top = _TITLE_HEIGHT if titled else _EDGE
        return left, top, width - 2 * _EDGE, max(height - _X_AXIS_HEIGHT, top + 1)

    def _plot(self, axes: "Axes", ink: Ink, width: int) -> None:
        from matplotlib.colors import LinearSegmentedColormap, to_rgba
        from matplotlib.figure import Figure

        ends = [to_rgba(ink.first, 0.06), to_rgba(ink.first)]
        shades = LinearSegmentedColormap.from_list("kills", ends)
        extent = (0, max(self.end, 1), len(self.cells) + 0.5, 0.5)
        axes.imshow(
            self.cells,
            shades,
            vmin=0,
            vmax=1,
            aspect="auto",
            interpolation="nearest",
            extent=extent,
        )
        axes.grid(visible=False)
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        figure = axes.get_figure()
        assert isinstance(figure, Figure)
        figure.set_layout_engine("none")
        height = figure.get_figheight() * _DPI
        left, top, right, bottom = self._area(width, height, titled=bool(axes.get_title("left")))
        axes.set_position(
            (left / width, 1 - bottom / height, (right - left) / width, (bottom - top) / height)
        )
        step = int(_NAME_HEIGHT * len(self.cells) // (bottom - top)) + 1
        fitting = max(round((left - _NAME_MARGIN) / _LETTER_WIDTH), 2)
        names = [name if len(name) <= fitting else f"{name[: fitting - 1]}…" for name in self.names]
        axes.set_yticks(range(1, len(names) + 1, step), names[::step], fontsize=8)


def _wrapped(label: str, letters: int) -> str:
    """Broken at its spaces, since labels on end leave a low chart little room for its bars."""
    if "\n" in label:
        return label
    return textwrap.fill(label, max(letters, 1), break_long_words=False, break_on_hyphens=False)


def darkened(svg: str) -> str:
    """A bare chart's SVG in the dark inks, without drawing it again."""
    for light, dark in zip(astuple(_LIGHT), astuple(_DARK), strict=True):
        svg = svg.replace(light, dark)
    return svg


def legend_above(axes: "Axes") -> None:
    axes.legend(
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=4,
        frameon=False,
        borderpad=0,
        borderaxespad=0.2,
    )


def picture_format(path: PathLike) -> str:
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in PICTURE_FORMATS:
        raise InputError(
            f"Cannot save a picture as '{Path(path).name}'. End it in .png, .svg or .pdf."
        )
    return kind


@contextlib.contextmanager
def _style(ink: Ink) -> Iterator[None]:
    import matplotlib  # slow to import, and most commands draw nothing

    texts = ("text.color", "axes.labelcolor", "xtick.color", "ytick.color")
    style: dict[Any, Any] = dict.fromkeys(texts, ink.text) | {
        "font.size": 8.5,
        "text.parse_math": False,  # a register named $x$ stays text
        "axes.edgecolor": ink.grid,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "axes.facecolor": "none",
        "grid.color": ink.grid,
        "grid.linewidth": 0.6,
        "hatch.linewidth": 0.5,
    }
    with matplotlib.rc_context(style):
        yield


def _draw(
    chart: Chart, width: int, height: int, kind: str, scale: float, dark: bool, bare: bool
) -> bytes:
    from matplotlib.figure import Figure

    ink = _DARK if dark else _LIGHT
    with _style(ink):
        figure = Figure((width / _DPI, height / _DPI), _DPI * scale, layout="constrained")
        axes = figure.add_subplot(xlabel=chart.x_label, ylabel=chart.y_label)
        axes.grid(axis="y")
        if not bare:
            axes.set_title(chart.title, loc="left", fontweight="bold")
        chart._plot(axes, ink, width)
        picture = io.BytesIO()
        background = "#161920" if dark else "white"
        figure.savefig(picture, format=kind, facecolor="none" if bare else background)
    return picture.getvalue()
