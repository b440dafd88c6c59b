import io
from types import SimpleNamespace

import matplotlib
import numpy as np
from matplotlib.dates import num2date

from modelc.analysis.display.colours import PALETTE
from modelc.analysis.display.plots import plot
from modelc.runtimes.base.program import Column

COLUMNS = (
    Column("S", True, "health", "teal"),
    Column("_I", True, "health", "no such colour"),
    Column("young", True, "age"),
    Column(r"$\cost_$ <b>", False),
)


def draw(runs, start=None, values=None):
    program = SimpleNamespace(unit="day", unit_seconds=86400.0, start=start, columns=COLUMNS)
    if values is None:
        values = np.arange(runs)[:, None] * np.ones(4)
    series = {column.name: values for column in COLUMNS}
    return plot.draw(program, np.arange(4.0), series, "a $ title $")


def test_each_machine_and_each_output_has_a_panel():
    panels = draw(1).axes
    assert [axes.get_title("left") for axes in panels] == ["health", "age", COLUMNS[3].name]
    assert [text.get_text() for text in panels[0].get_legend().get_texts()] == ["S", "_I"]
    assert [line.get_color() for line in panels[0].lines] == ["#008080", PALETTE[1]]


def test_many_runs_are_a_median_in_two_bands():
    axes = draw(101).axes[1]
    assert axes.lines[0].get_ydata().tolist() == [50] * 4
    bands = [set(band.get_paths()[0].vertices[:, 1].round()) for band in axes.collections]
    assert bands == [{5, 95}, {25, 75}]


def test_a_few_runs_are_drawn_one_by_one():
    axes = draw(3).axes[1]
    assert (len(axes.lines), len(axes.collections)) == (3, 0)


def test_labels_are_text_and_not_mathematics():
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        plot.save(draw(1), file, "svg")
    assert rb">$\cost_$ &lt;b&gt;</text>" in file.getvalue()
    assert b">a $ title $</text>" in file.getvalue()


def test_a_model_with_a_start_is_drawn_against_dates():
    line = draw(1, start="2020-03-01T00:00:00").axes[0].lines[0]
    assert str(num2date(line.get_xdata()[-1]).date()) == "2020-03-04"


def test_values_that_are_all_missing_still_make_a_picture(recwarn):
    file = io.BytesIO()
    plot.save(draw(10, values=np.full((10, 4), np.nan)), file, "png")
    assert file.getvalue().startswith(b"\x89PNG")
    assert not recwarn.list
