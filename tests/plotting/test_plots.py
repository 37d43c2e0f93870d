import matplotlib.pyplot as plt
import numpy as np
import pytest
from oracles import db, field, sind

import arrayfilt as af


def lines(ax, label):
    return [line for line in ax.lines if line.get_label() == label]


def test_a_plot_shows_the_pattern_and_its_target():
    design = af.firls(16, [0, 8, 16, 90], [1, 0])
    ax = af.plot(design)
    angles, levels = lines(ax, "firls")[0].get_data()
    expected = db(field(design, sind(angles)))
    np.testing.assert_allclose(np.maximum(levels, -99), np.maximum(expected - expected.max(), -99), atol=1e-8)
    target = lines(ax, "target")[0]
    assert np.isnan(target.get_ydata()[np.abs(np.abs(target.get_xdata()) - 12) < 3.9]).all()
    assert "degrees" in ax.get_xlabel()


def test_violations_are_marked_where_they_occur():
    ax = af.plot(af.taper(16, "boxcar"), mask=af.Mask([(8, 90, -15)], beam=0))
    angles, levels = lines(ax, "violation")[0].get_data()
    assert angles.min() > 8 and angles.max() < 13 and levels.min() > -15
    assert not lines(af.plot(af.fit_mask(16, af.Mask([(-90, -10, -20), (10, 90, -20)], beam=0))), "violation")


def test_the_legend_covers_no_data_and_given_axes_are_used():
    figure, ax = plt.subplots(layout="constrained")
    assert af.plot([af.chebyshev(8, -20), af.chebyshev(9, -30, coords="axis"), np.hamming(9)], ax=ax) is ax
    figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y0 >= ax.get_window_extent().y1
    assert [line.get_xdata()[line.get_ydata().argmax()] for line in ax.lines] == pytest.approx([0, 0, 0], abs=1e-9)


def test_a_polar_plot_points_at_the_beam():
    theta, level = af.plot(af.taper(8, "boxcar").steer(30), polar=True).lines[0].get_data()
    assert theta[level.argmax()] == pytest.approx(np.pi / 6)


def test_a_planar_map_has_u_across_and_v_up():
    design = af.Design(np.ones(64), af.grid_positions(8, 8)).steer(30, 0)
    image = af.plot(design).images[0].get_array()
    row, column = np.unravel_index(image.argmax(), image.shape)
    assert np.linspace(-1, 1, len(image))[[column, row]] == pytest.approx([0.5, 0], abs=0.01)
    np.testing.assert_array_equal(af.plot_excitation(design)[0].collections[0].get_offsets(), design.positions)


def test_the_excitation_plot_shows_amplitude_and_phase():
    amplitude, phase = af.plot_excitation([1, 2j, -3])
    assert amplitude.lines[0].get_ydata().tolist() == [1, 2, 3]
    assert phase.lines[0].get_ydata().tolist() == [0, 90, 180]
