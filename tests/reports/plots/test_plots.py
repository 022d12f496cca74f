import math
import re
from itertools import combinations
from xml.etree import ElementTree

from hypothesis import given, settings
from hypothesis import strategies as st

from spectraseal.methods.base import Plot, Series
from spectraseal.reports.plots.canvas import Axis, text_width
from spectraseal.reports.plots.charts import head_to_tail_svg, plot_svg


def texts(svg):
    return [node for node in ElementTree.fromstring(svg) if node.tag.endswith("text")]


def test_axes_place_values_and_choose_round_ticks():
    assert Axis(0, 10, 100, 300).at(2.5) == 150
    assert Axis(1, 100, 0, 200, log=True).at(10) == 100
    assert Axis(0, 103, 0, 200).ticks(36) == [0, 50, 100]
    assert Axis(1, 99, 0, 84).ticks(21) == [20, 40, 60, 80]
    assert Axis(0.5, 2000, 0, 200, log=True).ticks(36) == [1, 10, 100, 1000]


def test_the_quantity_and_not_the_title_of_an_axis_decides_labels_and_italics():
    def styles(title, quantity):
        series = (Series("", (40, 90), (0, 9)), Series("", (57.5,), (4,), "marked"))
        svg = plot_svg(Plot("", title, "y", series, x_quantity=quantity))
        return {node.text: node.get("font-style") for node in texts(svg)}

    assert styles("Ion", "mz").items() >= {"Ion": "italic", "57.5": None}.items()
    assert styles("Time", "retention-time").items() >= {"Time": None, "57.50": None}.items()
    assert styles("m/z", None)["m/z"] is None
    assert "57.5" not in styles("m/z", None)


def test_labels_are_text_and_colours_are_greys():
    label = '<b> & "x"'
    styles = ("points", "marked", "line", "dashed", "sticks") * 3
    plot = Plot(label, label, label, tuple(Series(label, (1, 2), (3, 4), style) for style in styles))
    svg = plot_svg(plot)
    assert sum(node.text == label for node in texts(svg)) == len(styles) + 2
    assert all(re.fullmatch(r"(.)\1\1|(..)\2\2", colour) for colour in re.findall(r'"#(\w+)"', svg))


def test_a_value_that_an_axis_cannot_hold_is_announced():
    def plot(y):
        return plot_svg(Plot("", "x", "y", (Series("s", (1, 2), (1, y)),), log_y=True))

    assert "drawn at its edge" in plot(0)
    assert "drawn at its edge" in plot(math.inf)
    assert "drawn at its edge" not in plot(5)


def test_no_limit_loses_its_label():
    limits = tuple((1 + n / 1000, f"limit number {n} of the many that crowd here") for n in range(12))
    svg = plot_svg(Plot("", "x", "y", (Series("s", (0, 1), (0, 2)),), y_lines=limits))
    assert all(label in svg for _, label in limits)


def test_ion_labels_do_not_collide_and_marked_ions_are_bold():
    spectrum = {mz: 5 + (mz * 37) % 95 for mz in range(100, 400)}
    svg = head_to_tail_svg(spectrum, spectrum, marked=(149, 150))
    labels = [node for node in texts(svg) if node.get("text-anchor") == "middle" and node.text.isdigit()]
    assert len(labels) > 20
    for a, b in combinations(labels, 2):
        apart = [abs(float(a.get(axis)) - float(b.get(axis))) for axis in "xy"]
        assert apart[0] >= text_width("100", 8) or apart[1] >= 7
    clear = head_to_tail_svg({91: 10, 245: 100}, {91: 50, 245: 100}, marked=(91,))
    assert [node.text for node in texts(clear) if node.get("font-weight") and node.text.isdigit()] == [
        "91"
    ] * 2


def test_equal_replicates_do_not_hide_each_other():
    svg = plot_svg(Plot("", "", "y", (Series("a", (0, 0, 0), (1, 1, 1)),), x_categories=("a", "b")))
    dots = next(node for node in ElementTree.fromstring(svg) if node.get("stroke-linecap") == "round")
    assert dots.get("d").count("M") == 3


numbers = st.one_of(st.floats(-1e12, 1e12), st.sampled_from([0.0, 1e-162, math.inf, -math.inf, math.nan]))


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.tuples(numbers, numbers), max_size=5), st.booleans(), st.booleans(), st.integers(0, 2))
def test_any_numbers_give_a_finite_drawing(points, log_x, log_y, categories):
    xs, ys = tuple(x for x, _ in points), tuple(y for _, y in points)
    series = (Series("a", xs, ys, "sticks"), Series("b", xs, ys, "marked"))
    names = ("c",) * categories
    svg = plot_svg(
        Plot("", "m/z", "y", series, x_categories=names, log_x=log_x, log_y=log_y, x_quantity="mz")
    )
    for node in ElementTree.fromstring(svg):
        assert not re.search("nan|inf", node.get("d", "") + node.get("x", "") + node.get("y", ""))
