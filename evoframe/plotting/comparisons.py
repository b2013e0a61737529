"""Pictures of a comparison."""

import math
import os
import textwrap
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.plotting.pictures import Panel, new_figure, value_scale

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Curves = dict[str, list[list[list[float]]]]  # by label and run: evaluations, and the best value by then

_BAND_POINTS = 400
_LEGEND_ROWS, _LABEL_LETTERS = 16, 45


def draw_comparison(curves: Curves, measure: str, path: str | os.PathLike[str] | None) -> "Figure":
    return new_figure([partial(_bands, curves, measure)], 1.3 + _legend_columns(list(curves)), path)


def draw_hypervolumes(
    volumes: dict[str, list[float]], fronts: list[Floats], path: str | os.PathLike[str] | None
) -> "Figure":
    """Each run's hypervolume and, for two objectives, one front of each variant."""
    panels: list[Panel] = [partial(_volumes, volumes)]
    if all(front.shape[1] == 2 for front in fronts):
        panels.append(partial(_fronts, fronts))
    return new_figure(panels, len(panels) + 0.7 * _legend_columns(list(volumes)), path)


def _bands(variants: Curves, measure: str, axes: "Axes") -> None:
    """A run that has ended keeps its last value."""
    lines, medians = [], []
    for index, runs in enumerate(variants.values()):
        curves = [np.array(curve, float) for curve in runs]
        spent = np.linspace(
            max(curve[0, 0] for curve in curves), max(curve[-1, 0] for curve in curves), _BAND_POINTS
        )
        values = [curve[curve[:, 0].searchsorted(spent, "right") - 1, 1] for curve in curves]
        low, median, high = np.percentile(values, [25, 50, 75], axis=0)
        lines += axes.plot(spent, median, **_style(index))
        axes.fill_between(spent, low, high, color=f"C{index % 10}", alpha=0.2, linewidth=0)
        medians.append(median)
    axes.set(xlabel="evaluations", ylabel=f"best {measure}", yscale=value_scale(np.concatenate(medians)))
    axes.set_title("Median and interquartile range over seeds")
    _legend(axes, lines, list(variants))


def _volumes(volumes: dict[str, list[float]], axes: "Axes") -> None:
    lines = []
    for index, runs in enumerate(volumes.values()):
        places = index + np.linspace(-0.2, 0.2, len(runs) + 2)[1:-1]
        axes.scatter(places, runs, s=16, color=_style(index)["color"], alpha=0.6)
        lines += axes.plot([index - 0.3, index + 0.3], [np.median(runs)] * 2, **_style(index))
    axes.set(title="Each run, and the median", xlabel="variant", ylabel="hypervolume", xticks=[])
    _legend(axes, lines, list(volumes))


def _fronts(fronts: list[Floats], axes: "Axes") -> None:
    for index, front in enumerate(fronts):
        axes.scatter(front[:, 0], front[:, 1], s=10, color=_style(index)["color"])
    axes.set(title="The front of each median run", xlabel="objective 1", ylabel="objective 2")


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": ("-", "--", ":", "-.")[index // 10 % 4]}


def _legend(axes: "Axes", lines: list[Any], labels: list[str]) -> None:
    legend = axes.figure.legend(
        lines, [" "] * len(lines), ncols=_legend_columns(labels), frameon=False, loc="outside right upper"
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        # A label is plain text, even with $ or a leading _.
        text.set(text=textwrap.fill(label, _LABEL_LETTERS), parse_math=False)


def _legend_columns(labels: list[str]) -> int:
    lines = max(1, *(len(textwrap.wrap(label, _LABEL_LETTERS)) for label in labels))
    return math.ceil(len(labels) / max(1, _LEGEND_ROWS // lines))
