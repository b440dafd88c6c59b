"""A map of deaths with a bubble for each département.

`positions.csv` holds rough centres, written from memory by a language model. They are good enough
to recognise the country, and for nothing else.
"""

import csv
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Circle
from numpy.typing import NDArray

import modelc

LARGEST_RADIUS, LABEL_RADIUS = 0.5, 0.14  # in degrees of latitude


def _centres(codes: tuple[str, ...]) -> NDArray[np.complex128]:
    text = Path(__file__).with_name("positions.csv").read_text(encoding="utf-8")
    narrowing = np.cos(np.radians(46.5))
    centres = {
        line["code"]: complex(narrowing * float(line["longitude"]), float(line["latitude"]))
        for line in csv.DictReader(text.splitlines())
    }
    return np.array([centres[code] for code in codes])


def _push_apart(centres: NDArray[np.complex128], radii: NDArray[np.float64]) -> None:
    for _ in range(200):
        gaps = centres[:, None] - centres
        overlaps = np.maximum(radii[:, None] + radii - np.abs(gaps), 0)
        centres += 0.25 * (overlaps * np.sign(gaps)).sum(axis=1)


def draw(axes: Axes, result: modelc.Result, row: int, title: str) -> None:
    deaths = result["D"][:, row].mean(axis=0)
    rates = 1e5 * deaths / (result["S"] + result["A"])[0, 0]
    radii = LARGEST_RADIUS * np.sqrt(deaths / deaths.max())
    centres = _centres(result.places)
    _push_apart(centres, np.maximum(radii, LABEL_RADIUS))
    circles = [Circle((z.real, z.imag), radius) for z, radius in zip(centres, radii, strict=True)]
    bubbles = PatchCollection(circles, cmap="YlOrRd", edgecolor="0.4", linewidth=0.4, array=rates)
    axes.add_collection(bubbles)
    for code, centre, rate in zip(result.places, centres, rates, strict=True):
        colour = "white" if rate > rates.min() + 0.7 * np.ptp(rates) else "black"
        axes.text(centre.real, centre.imag, code, size=7, ha="center", va="center", color=colour)
    axes.set(aspect="equal", title=f"{title}: {deaths.sum():,.0f} deaths")
    axes.autoscale_view()
    axes.set_axis_off()
    axes.figure.colorbar(bubbles, ax=axes, shrink=0.6, label="deaths per 100,000")
