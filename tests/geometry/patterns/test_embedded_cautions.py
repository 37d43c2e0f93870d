"""Embedded patterns that are in the wrong order, too coarse for a mask, or used at another frequency."""

from functools import cache
from pathlib import Path

import nec_arrays
import numpy as np
import pytest
from nec_arrays import LINE_MASK, LINE_POSITIONS, RING_POSITIONS
from slow_cases import slow

import arrayfilt as af
from arrayfilt import elements
from arrayfilt.analysis._interpolation import margin_doubts_db
from arrayfilt.geometry._vectors import unit_vectors

BY_FILE_NAME = sorted(range(12), key=lambda index: str(index + 1))
THETA, PHI = (axis.ravel() for axis in np.meshgrid(np.arange(0, 181, 6), np.arange(0, 360, 6)))
SPHERE_ANGLES = np.column_stack([THETA, PHI])


@cache
def ports(folder=nec_arrays.LINE_FOLDER):
    return nec_arrays.port_tables(folder)


def on_line(weights, step=2):
    element = elements.embedded([table[:: step // 2] for table in ports()], positions=LINE_POSITIONS)
    return af.Design(weights, LINE_POSITIONS, coords="azimuth", element=element)


def swapped(count, first):
    return [*range(first), first + 1, first, *range(first + 2, count)]


def points_at(places, vectors):
    return np.exp(2j * np.pi * vectors @ places.T)


def test_patterns_in_the_order_of_their_file_names_get_a_warning_with_or_without_positions():
    shuffled = [ports()[index] for index in BY_FILE_NAME]
    with pytest.warns(af.DesignWarning, match=r"patterns\[1\] has the phase slope of positions\[9\].* 8 more"):
        elements.embedded(shuffled, positions=LINE_POSITIONS)
    with pytest.warns(af.DesignWarning, match="phase of position, and not to be in the order"):
        af.Design(np.ones(12), LINE_POSITIONS, coords="azimuth", element=elements.embedded(shuffled))


@pytest.mark.parametrize(
    ("folder", "positions"), [(nec_arrays.LINE_FOLDER, LINE_POSITIONS), (nec_arrays.RING_FOLDER, RING_POSITIONS)]
)
def test_every_swap_of_neighbours_is_named(folder, positions):
    for first in range(len(positions) - 1):
        patterns = [ports(folder)[index] for index in swapped(len(positions), first)]
        with pytest.warns(af.DesignWarning, match=rf"positions: patterns\[{first}\] .* positions\[{first}\];"):
            elements.embedded(patterns, positions=positions)


def test_a_ring_that_starts_at_the_next_port_gets_a_warning():
    patterns = ports(nec_arrays.RING_FOLDER)
    with pytest.warns(af.DesignWarning, match=r"patterns\[0\] has the phase slope of positions\[1\]"):
        elements.embedded(patterns[1:] + patterns[:1], positions=RING_POSITIONS)


def test_a_file_that_is_listed_twice_is_named():
    with pytest.warns(af.DesignWarning, match=r"patterns\[4\] has the phase slope of positions\[5\];"):
        elements.embedded([*ports()[:4], ports()[5], *ports()[5:]], positions=LINE_POSITIONS)


def test_the_order_of_whole_spheres_is_checked_whatever_their_shared_offset():
    places = np.array([(x, y, 0) for x in (0, 0.5, 1) for y in (0, 0.5)])
    matrix = points_at(places + np.array([0.6, 0, 0.3]), unit_vectors(THETA, PHI))
    elements.embedded((SPHERE_ANGLES, matrix), positions=places)
    with pytest.warns(af.DesignWarning, match=r"patterns\[2\] has the phase slope of positions\[3\]"):
        elements.embedded((SPHERE_ANGLES, matrix[:, swapped(6, 2)]), positions=places)


def test_a_dead_port_and_two_ports_at_one_place_raise_no_alarm_about_order():
    places = np.outer([0, 0.5, 0.5, 1, 1.5], [1, 0, 0])
    azimuth = np.arange(0, 360, 2)
    matrix = points_at(places, unit_vectors(90, azimuth)) * [1j, 1, 1j, 0, 1]
    design = af.Design(
        np.ones(5),
        coords="azimuth",
        positions=places[:, 0] + [0, 0, 1e-4, 0, 0],
        element=elements.embedded((azimuth, matrix), positions=places),
    )
    np.testing.assert_allclose(abs(af.freqz(design, azimuth)[1]), abs(matrix.sum(axis=1)), atol=1e-3)


@pytest.mark.filterwarnings("ignore:the patterns have too few angles")
@pytest.mark.parametrize(("step", "true_margin_db"), [(4, 7.60), slow(6, 7.49), slow(10, 6.33)])
def test_a_margin_that_coarse_angles_overstate_gets_a_warning_that_covers_the_loss(step, true_margin_db):
    element = on_line(np.ones(12), step).element
    in_doubt = r"too few angles for the level in rows\[2\]"
    with pytest.warns(af.DesignWarning, match=in_doubt):
        design = af.fit_mask(LINE_POSITIONS, LINE_MASK, element=element)
    with pytest.warns(af.DesignWarning, match=in_doubt):
        af.check(design, LINE_MASK)
    with pytest.warns(af.DesignWarning, match=in_doubt):
        af.compare([design], mask=LINE_MASK)
    assert af.check(on_line(design.weights), LINE_MASK)["margin_db"].min() == pytest.approx(true_margin_db, abs=0.05)
    assert margin_doubts_db(design, LINE_MASK).max() > design.info["margin_db"] - true_margin_db


def test_the_same_coarse_angles_serve_a_shallow_mask_without_a_warning():
    mask = af.Mask([(0, 45, -15), (73, 180, -15)], beam=60, coords="azimuth")
    design = af.fit_mask(LINE_POSITIONS, mask, element=on_line(np.ones(12), 4).element)
    assert af.check(on_line(design.weights), mask)["margin_db"].min() == pytest.approx(
        design.info["margin_db"], abs=0.05
    )


def coupled_spheres():
    places = np.outer(0.5 * np.arange(8), [1, 0, 0])
    coupling = np.eye(8) + 0.02j * (1 - np.eye(8))
    matrix = points_at(places, unit_vectors(THETA, PHI)) @ coupling
    return elements.embedded((SPHERE_ANGLES, matrix), positions=places)


@pytest.mark.parametrize("turned", [False, True])
def test_whole_spheres_get_both_warnings_even_when_turned(turned):
    element = coupled_spheres()
    if turned:
        element = elements.facing(element, (0, 0, 1))
    with pytest.warns(af.DesignWarning, match="too few angles for the level"):
        design = af.fit_mask(8, af.Mask([(-90, -50, -60), (50, 90, -60)], beam=0), element=element)
    with pytest.warns(af.DesignWarning, match="hold at one frequency"):
        af.freqz(design, freq_ratio=0.9)


@pytest.mark.parametrize(
    "call",
    [
        lambda design: af.fit_mask(LINE_POSITIONS, LINE_MASK, element=design.element, freq_ratios=(1, 1.1)),
        lambda design: af.check(design, LINE_MASK, freq_ratio=1.1),
        lambda design: af.freqz(design, freq_ratio=1.1),
        lambda design: af.freqz3(design, 90, 60, freq_ratio=1.1),
        lambda design: af.pattern(design, freq_ratio=1.1),
        lambda design: af.metrics(design, freq_ratio=1.1),
    ],
)
def test_another_frequency_gets_a_warning(call):
    design = on_line(np.exp(-1j * np.pi * LINE_POSITIONS))
    with pytest.warns(af.DesignWarning, match="hold at one frequency.* 1.1 times"):
        call(design)


@pytest.mark.parametrize("paths", [["a.out", "b.out"], [Path("a.out")] * 3, "a.out", Path("a.out")])
def test_file_names_are_refused_with_the_call_that_reads_them(paths):
    with pytest.raises(TypeError, match="read_pattern"):
        elements.embedded(paths)
    with pytest.raises(TypeError, match="read_pattern"):
        af.Design(np.ones(3), element=paths)
