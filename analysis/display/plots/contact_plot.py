"""Draws a lattice or a graph with its occupants' states: a panel for each state machine."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from numpy.typing import NDArray
from PIL import Image

from modelc.analysis.display.plots import plot
from modelc.analysis.display.plots.graph_layout import node_positions
from modelc.analysis.display.text import printable
from modelc.runtimes.base.program import Floats, Graph, Program, Trace

MAX_FRAMES = 150
MAX_EDGES = 30_000  # that are drawn; more are a grey smear
MAX_LABELS = 60
VACANT = "#E8E8E8"
FRAME_MS, LAST_FRAME_MS = 120, 1500

_Paint = Callable[[NDArray[Any]], None]  # takes each node's colour


class ContactPlot:
    """The figure of a trace that has frames, at first showing the last of them."""

    def __init__(
        self, program: Program, times: Floats, trace: Trace, title: str, pyplot: bool = False
    ) -> None:
        assert trace.frames is not None
        self._unit, self._times, self._frames = program.unit, times, trace.frames
        self._panels: list[tuple[_Paint, NDArray[Any]]] = []
        self._changing: list[Artist] = []
        machines = list(program.states)
        across = min(len(machines), 2)
        down = math.ceil(len(machines) / across)
        graph = None if trace.lattice else trace.graph
        positions = np.empty((0, 2)) if graph is None else node_positions(graph)
        with matplotlib.rc_context(plot.STYLE):
            self.figure = plot.new_figure((7 * across, 6 * down + 0.6), pyplot)
            for index, machine in enumerate(machines):
                axes = self.figure.add_subplot(down, across, index + 1)
                if graph is None:
                    paint = self._lattice(axes, trace.lattice or (1, 1))
                else:
                    paint = self._graph(axes, graph, positions)
                self._panels.append((paint, self._legend(axes, program, machine)))
            self.figure.suptitle(title, fontweight="bold", wrap=True)
            self._clock = self.figure.supxlabel("")
            self._changing.append(self._clock)
        self._show(len(times) - 1)

    def animate(self, target: Path | IO[bytes]) -> None:
        """Writes a GIF, which ends with the last change."""
        frames = self._frames
        changes = (i for i in range(len(frames) - 1, 0, -1) if (frames[i] != frames[i - 1]).any())
        last = next(changes, 0)
        chosen = [*range(0, last, math.ceil(last / (MAX_FRAMES - 1)) or 1), last]
        canvas: Any = FigureCanvasAgg(self.figure)
        palette, images = self._palette(), []
        with matplotlib.rc_context(plot.STYLE):
            canvas.draw()  # lays the figure out
            self.figure.set_layout_engine("none")
            for artist in self._changing:
                artist.set_animated(True)
            canvas.draw()
            still = canvas.copy_from_bbox(self.figure.bbox)
            for index in chosen:
                self._show(index)
                canvas.restore_region(still)
                for artist in self._changing:
                    self.figure.draw_artist(artist)
                image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
                images.append(image.quantize(palette=palette, dither=Image.Dither.NONE))
        pauses = [FRAME_MS] * (len(images) - 1) + [LAST_FRAME_MS]
        images[0].save(
            target, "GIF", save_all=True, append_images=images[1:], duration=pauses, loop=0
        )

    def _palette(self) -> Image.Image:
        """Greys for the text, then the states' colours. A fitted one would lose the rare states."""
        greys = np.linspace(1, 0, 18).repeat(3).reshape(-1, 3)
        colours = np.vstack([greys, *(colours[:, :3] for _, colours in self._panels)])[:256]
        palette = Image.new("P", (1, 1))
        palette.putpalette(np.rint(255 * colours).astype(np.uint8).tobytes())
        return palette

    def _show(self, frame: int) -> None:
        for machine, (paint, colours) in enumerate(self._panels):
            paint(colours[self._frames[frame, :, machine]])
        self._clock.set_text(f"{self._unit} {self._times[frame]:,.10g}")

    def _legend(self, axes: Axes, program: Program, machine: str) -> NDArray[Any]:
        """Returns the states' colours, with that of a vacant node last, for the state -1."""
        colours = list(plot.state_colours(program, machine).values())
        columns = (column for column in program.columns if column.machine == machine)
        keys = [
            (printable(name), colour)
            for name, colour, column in zip(program.states[machine], colours, columns, strict=True)
            if not column.removed
        ]
        if (self._frames < 0).any():
            keys.append(("vacant", VACANT))
        axes.legend(
            [Patch(facecolor=colour, edgecolor="#BBBBBB", linewidth=0.5) for _, colour in keys],
            [name for name, _ in keys],
            title=machine,
            loc="upper left",
            bbox_to_anchor=(1, 1),
            ncols=math.ceil(len(keys) / 24),
        )
        return np.asarray(to_rgba_array([*colours, VACANT]), np.float32)

    def _lattice(self, axes: Axes, shape: tuple[int, int]) -> _Paint:
        image = axes.imshow(np.zeros((*shape, 4)), interpolation="nearest")
        axes.set_axis_off()
        self._changing.append(image)
        return lambda colours: image.set_data(colours.reshape(*shape, 4))

    def _graph(self, axes: Axes, graph: Graph, positions: Floats) -> _Paint:
        count = len(positions)
        first = np.repeat(np.arange(count), np.diff(graph.start))
        ends = np.column_stack([first, graph.others])[first < graph.others]
        ends = ends[:: math.ceil(len(ends) / MAX_EDGES) or 1]
        width = min(1.0, 20 / math.sqrt(len(ends) + 1))
        edges = LineCollection(list(positions[ends]), colors="#C4C4C4", linewidths=width)
        axes.add_collection(edges)
        size = min(160, max(0.5, 25_000 / max(count, 1)))
        dots = axes.scatter(positions[:, 0], positions[:, 1], s=size, linewidths=0, zorder=2)
        self._changing.append(dots)
        if count <= MAX_LABELS:
            labels = range(count) if graph.labels is None else graph.labels
            for label, (x, y) in zip(labels, positions, strict=True):
                text = printable(str(label))[:24]
                axes.annotate(text, (x, y), (0, 8), textcoords="offset points", ha="center", size=8)
        axes.margins(0.06)
        axes.set_aspect("equal", "datalim")
        axes.set_axis_off()
        return lambda colours: dots.set_facecolor(colours)  # type: ignore[arg-type]
