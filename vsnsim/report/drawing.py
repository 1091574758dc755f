"""What all matplotlib figures share."""

import io
import textwrap
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from vsnsim.report.style import time_unit

_P = ParamSpec("_P")
_T = TypeVar("_T")

_STYLE: Any = {
    "text.parse_math": False,  # users' names are text, whatever dollars they hold
    "text.usetex": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#E6E6E6",
    "legend.frameon": False,
    "pdf.fonttype": 42,
}


def styled(draw: Callable[_P, _T]) -> Callable[_P, _T]:
    @wraps(draw)
    def in_style(*args: _P.args, **kwargs: _P.kwargs) -> _T:
        with matplotlib.rc_context(_STYLE):
            return draw(*args, **kwargs)

    return in_style


def new_axes(title: str, y_label: str, size: tuple[float, float] = (9, 4.4)) -> tuple[Figure, Axes]:
    figure = Figure(size, layout="constrained")
    axes = figure.add_subplot(ylabel=y_label)
    axes.set_title(textwrap.fill(title, round(10 * size[0])), loc="left")
    return figure, axes


def time_axis(axes: Axes, duration_s: float) -> float:
    """Labels the x axis, and returns the seconds in its unit."""
    unit, unit_s = time_unit(duration_s)
    axes.set(xlabel=f"Time ({unit})", xlim=(0, duration_s / unit_s))
    return unit_s


def legend_below(figure: Figure, handles: list[Any], labels: list[str], columns: int = 4) -> None:
    if handles:
        columns = max(1, min(columns, 90 // (6 + max(map(len, labels)))))
        figure.legend(handles, labels, loc="outside lower center", ncols=columns)


@styled
def image_bytes(figure: Figure, kind: str) -> bytes:
    image = io.BytesIO()
    undated: dict[str, Any] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=kind, dpi=130, metadata=undated.get(kind))
    return image.getvalue()
