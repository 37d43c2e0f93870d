import numpy as np
import pandas as pd
import pytest
from oracles import cosd, db, sind

import arrayfilt as af

RING = af.ring_positions(16, radius=1.2732)
BACKWARD = af.Design(np.exp(2j * np.pi * RING[:, 0]), RING, coords="azimuth")
LINE = af.taper(16, "boxcar")
SOLID = np.random.default_rng(1).uniform(-1, 1, (9, 3))


def azimuth_db(design, degrees):
    places = np.pad(design.positions.reshape(len(design), -1), ((0, 0), (0, 1)))[:, :2]
    return db(np.exp(2j * np.pi * np.column_stack([cosd(degrees), sind(degrees)]) @ places.T) @ design.weights)


def drawn(ax, label):
    """The angles and levels in view, of all lines with a label."""
    angles, level = np.concatenate([line.get_data() for line in ax.lines if line.get_label() == label], axis=1)
    shown = (np.abs(angles) <= 180) & ~np.isnan(level)
    return angles[shown], level[shown]


@pytest.mark.parametrize("polar", [False, True])
@pytest.mark.parametrize("positions", [SOLID[:, 0], SOLID[:, :2], SOLID], ids=["line", "planar", "3-D"])
def test_any_design_shows_the_direct_sum_round_the_circle(positions, polar):
    design = af.Design(np.exp(1j * np.arange(9)), positions)
    angles, level = af.plot(design, coords="azimuth", polar=polar, floor_db=-90).lines[0].get_data()
    degrees = np.degrees(angles) if polar else angles
    expected = azimuth_db(design, degrees)
    np.testing.assert_allclose(level, expected - expected.max(), atol=1e-8)
    assert degrees[[0, -1]] == pytest.approx([-180, 180])


def test_a_sloping_row_that_passes_180_comes_in_at_the_other_end():
    ax = af.plot(BACKWARD, mask=af.Mask([(150, 250, (10, 0))], beam=180, coords="azimuth"))
    angles, level = drawn(ax, "mask")
    np.testing.assert_allclose(level, 10 - (angles % 360 - 150) / 10, atol=1e-9)
    assert angles[angles < 0].max() == pytest.approx(-110)
    assert angles.min() < -179 and angles.max() > 179
    assert np.nanmax(np.abs(np.diff(ax.lines[1].get_xdata()))) < 1


def test_violations_are_where_the_direct_sum_passes_the_row():
    ax = af.plot(BACKWARD, mask=af.Mask([(210, 480, -10)], beam=180, coords="azimuth"))
    angles = ax.lines[0].get_xdata()
    broken = (azimuth_db(BACKWARD, angles) - db(16) > -9.9999) & (angles >= -150) & (angles <= 120)
    assert broken.any()
    np.testing.assert_allclose(drawn(ax, "violation")[0], angles[broken])


def test_a_target_and_its_stopband_go_round():
    ax = af.plot(af.firls(RING, [-30, 30, 60, 300], [1, 0], coords="azimuth"))
    assert drawn(ax, "target")[0][[0, -1]] == pytest.approx([-30, 30], abs=0.11)
    spans = sorted((patch.get_x(), patch.get_x() + patch.get_width()) for patch in ax.patches)
    np.testing.assert_allclose(np.clip(spans, -180, 180), [(-180, -60), (60, 180)])


def test_a_mask_chooses_the_plane_in_which_it_judges():
    assert "Azimuth" in af.plot(LINE, mask=af.Mask([(100, 180, -10)], beam=90, coords="azimuth")).get_xlabel()
    assert af.plot(BACKWARD, mask=af.Mask([(20, 90, 3)], beam=0)).images


def test_the_mask_of_a_line_lies_on_both_sides_in_azimuth():
    ax = af.plot(LINE, coords="azimuth", mask=af.Mask([(8, 90, -15)], beam=0))
    assert [drawn(ax, "mask")[0].min(), drawn(ax, "mask")[0].max()] == pytest.approx([-82, 82])
    # The first sidelobe of 16 uniform elements is 10.3 degrees from broadside.
    angles = drawn(ax, "violation")[0]
    assert np.abs(np.abs(angles) - 79.7).max() < 2 and angles.min() < 0 < angles.max()


def test_a_mask_of_another_plane_is_refused_if_given_and_left_out_if_it_is_the_designs_own():
    mask = af.Mask([(-90, -20, -20), (20, 90, -20)], beam=0)
    design = af.fit_mask(8, mask, element=af.elements.cardioid())
    assert len(af.plot(design, coords="azimuth").lines) == 1
    with pytest.raises(ValueError, match="leave coords out"):
        af.plot(design, coords="azimuth", mask=mask)
    with pytest.raises(ValueError, match="leave coords out"):
        af.plot(LINE, coords="axis", mask=af.Mask([(100, 260, -10)], beam=90, coords="azimuth"))


def test_a_line_and_its_table_join_a_ring_in_azimuth():
    steered = LINE.steer(30)
    ax = af.plot([steered, af.pattern(steered), BACKWARD])
    peaks = [abs(line.get_xdata()[np.nanargmax(line.get_ydata())]) for line in ax.lines]
    assert peaks == pytest.approx([60, 60, 180], abs=0.1)


def test_a_table_from_0_to_360_is_drawn_from_minus_180():
    table = pd.DataFrame({"angle": np.arange(0, 360, 10), "magnitude": 2 + sind(np.arange(0, 360, 10))})
    table.attrs["coords"] = "azimuth"
    ax = af.plot(table)
    angles, level = drawn(ax, "table")
    np.testing.assert_allclose(level, db((2 + sind(angles)) / 3), atol=1e-9)
    assert ax.get_xlim() == (angles.min(), angles.max()) == (-180, 180)


def test_a_plane_without_a_pattern_is_refused():
    with pytest.raises(ValueError, match="zero in every direction"):
        af.plot(af.Design([1, -1], [(0, 0, 0), (0, 0, 1)]), coords="azimuth")


@pytest.mark.slow
def test_a_disc_is_round_in_azimuth_where_the_mask_of_its_cut_does_not_apply():
    disc = af.phase_only(af.CircularAperture(2), af.Mask([(25, 90, -18)], beam=0), starts=1)
    (line,) = af.plot(disc, coords="azimuth").lines
    np.testing.assert_allclose(line.get_ydata(), 0, atol=1e-9)
