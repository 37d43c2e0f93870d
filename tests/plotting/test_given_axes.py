import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib import ticker
from slow_cases import slow_except

import arrayfilt as af

LINE = af.chebyshev(8, -30)
PANEL = af.Design(np.ones(16), af.grid_positions(4, 4))
PLOTS = {
    "line": (False, lambda axes: af.plot(LINE, ax=axes[0])),
    "polar": (True, lambda axes: af.plot(LINE, ax=axes[0])),
    "map": (False, lambda axes: af.plot(PANEL, ax=axes[0], mask=af.Mask([(40, 90, -30)], beam=0))),
    "excitation": (False, lambda axes: af.plot_excitation(LINE, axes=axes)),
    "planar excitation": (False, lambda axes: af.plot_excitation(PANEL, axes=axes)),
}


@pytest.mark.parametrize("kind", slow_except(PLOTS, "line", "polar", "excitation"))
def test_ticks_and_titles_are_kept_on_the_axes_of_a_subfigure(kind):
    polar, draw = PLOTS[kind]
    figure = plt.figure(layout="constrained")
    axes = figure.subfigures(1, 2)[0].subplots(2, subplot_kw={"polar": polar})
    for ax in axes:
        ax.set_ylim(-1, 0)
        ax.set_xticks([0, 0.5], ["a", "b"])
        ax.set_yticks([-0.75, -0.25], ["c", "d"])
        ax.set_title("Mine", fontsize=7, color="red")
    draw(axes)
    figure.canvas.draw()
    assert axes[0].has_data()
    for ax in axes:
        assert (list(ax.get_xticks()), list(ax.get_yticks())) == ([0, 0.5], [-0.75, -0.25])
        assert [label.get_text() for label in ax.get_xticklabels() + ax.get_yticklabels()] == list("abcd")
        assert (ax.get_title(), ax.title.get_fontsize(), ax.title.get_color()) == ("Mine", 7, "red")


@pytest.mark.parametrize(
    ("choose", "polar"),
    [
        (lambda axis: axis.set_major_locator(ticker.MultipleLocator(7)), False),
        (lambda axis: axis.set_major_locator(ticker.MultipleLocator(7)), True),
        (lambda axis: axis.set_major_locator(ticker.MaxNLocator(2)), False),
        (lambda axis: axis.set_major_locator(ticker.MaxNLocator(2)), True),
        (lambda axis: axis.set_major_locator(ticker.NullLocator()), False),
        (lambda axis: axis.axes.locator_params("x", nbins=2), False),
    ],
)
def test_a_chosen_locator_gives_the_ticks_that_it_would_without_the_plot(choose, polar):
    axes = plt.subplots(1, 2, subplot_kw={"polar": polar})[1]
    ours, plain = (ax.yaxis if polar else ax.xaxis for ax in axes)
    choose(ours)
    choose(plain)
    af.plot(LINE, ax=axes[0])
    axes[1].set(xlim=axes[0].get_xlim(), ylim=axes[0].get_ylim())
    np.testing.assert_array_equal(ours.get_majorticklocs(), plain.get_majorticklocs())


def test_the_place_and_size_of_radial_labels_are_kept():
    ax = plt.subplot(polar=True)
    ax.set_rlabel_position(45)
    ax.tick_params(labelsize=14)
    af.plot(LINE, ax=ax)
    assert (ax.get_rlabel_position(), ax.get_yticklabels()[0].get_fontsize()) == pytest.approx((45, 14))


def test_untouched_axes_get_ticks_in_round_degrees():
    assert af.plot(LINE, ax=plt.subplot()).get_xticks().tolist() == list(range(-90, 91, 30))


@pytest.mark.parametrize(
    ("faulty", "message", "cure"),
    [
        (lambda: af.plot([PANEL, LINE]), r"design.cut\(phi\)", lambda: af.plot([PANEL.cut(0), LINE])),
        (lambda: af.plot(PANEL, polar=True), r"design.cut\(phi\)", lambda: af.plot(PANEL.cut(0), polar=True)),
        (
            lambda: af.plot(PANEL, ax=plt.subplot(polar=True)),
            r"design.cut\(phi\)",
            lambda: af.plot(PANEL.cut(0), ax=plt.subplot(polar=True)),
        ),
        (lambda: af.plot(LINE, ax=plt.figure()), "one Matplotlib Axes", lambda: af.plot(LINE, ax=plt.subplot())),
        (
            lambda: af.plot(LINE, ax=plt.subplot(), polar=True),
            'projection="polar"',
            lambda: af.plot(LINE, ax=plt.figure().add_subplot(projection="polar"), polar=True),
        ),
        (lambda: af.plot(LINE, floor_db=0), "above 0", lambda: af.plot(LINE, floor_db=40)),
        (
            lambda: af.plot_excitation(LINE, axes=plt.subplot()),
            "two Matplotlib Axes",
            lambda: af.plot_excitation(LINE, axes=plt.subplots(2)[1])[1],
        ),
    ],
)
def test_each_remedy_cures_its_case(faulty, message, cure):
    with pytest.raises((ValueError, TypeError), match=message):
        faulty()
    assert cure().lines
