"""From a solver's files to weights that hold in the solver.

The oracles are NEC-2's own results for arrays driven with stored weights, and CVXPY on patterns that are read and
interpolated without the package.
"""

import cvxpy as cp
import nec_arrays
import numpy as np
import pytest
from nec_arrays import LINE_FOLDER, LINE_MASK, LINE_ROWS, RING_FOLDER, RING_MASK, RING_ROWS
from oracles import cosd, db, sind, waves
from scipy import signal
from slow_cases import slow_except

import arrayfilt as af

# Half a degree from sample to sample misses a lobe's peak by less than 0.02 dB.
AZIMUTHS = np.arange(0, 360, 0.5)
# The ring's one row is at this level, so its sidelobes lie at this level less the margin.
RING_LIMIT_DB = RING_ROWS[0][2]

ARRAYS = {
    "line": (nec_arrays.line_of_12, LINE_FOLDER, LINE_MASK, LINE_ROWS, 60),
    "ring": (nec_arrays.ring_of_16, RING_FOLDER, RING_MASK, RING_ROWS, 0),
}


def limits_db(angles, rows):
    """The lowest limit that a row sets at each angle."""
    return np.min(
        [np.where((angles >= start) & (angles <= stop), level, np.inf) for start, stop, level in rows], axis=0
    )


def margin_db(angles, field, rows, beam):
    (at_beam,) = field[angles == beam]
    return np.min(limits_db(angles, rows) - db(field / at_beam))


def best_margin_db(angles, steering, rows, beam):
    """CVXPY's optimum for a matrix with a row for each angle and a column for each element."""
    limits = limits_db(angles, rows)
    limited = np.isfinite(limits)
    (at_beam,) = steering[angles == beam]
    weights = cp.Variable(steering.shape[1], complex=True)
    over_limit = (steering[limited] / 10 ** (limits[limited, None] / 20)) @ weights
    problem = cp.Problem(cp.Minimize(cp.max(cp.abs(over_limit))), [at_beam @ weights == 1])
    return -db(problem.solve(solver=cp.CLARABEL))


def port_fields(folder):
    """The ports' fields at AZIMUTHS. A far field has few harmonics in azimuth, so a Fourier series interpolates it."""
    samples = np.column_stack([nec_arrays.printed_field(path)[1] for path in sorted(folder.glob("port_*.out"))])
    return signal.resample(samples, len(AZIMUTHS))


def isolated_fields(positions):
    return waves(nec_arrays.in_plane(positions), np.column_stack([cosd(AZIMUTHS), sind(AZIMUTHS)]))


def margin_in_nec_db(path, rows, beam):
    return margin_db(*nec_arrays.printed_field(path), rows, beam)


@pytest.mark.parametrize("weights", slow_except(["ideal", "embedded"], "embedded"))
@pytest.mark.parametrize("name", ARRAYS)
def test_the_predicted_field_and_margin_are_those_of_nec_driven_with_the_weights(name, weights):
    load, folder, mask, rows, beam = ARRAYS[name]
    positions, element = load()
    path = folder / f"driven_{weights}.out"
    azimuths, simulated = nec_arrays.printed_field(path)
    design = af.Design(nec_arrays.voltages(path), positions, element=element, coords="azimuth")

    # Nothing is rescaled: both are in volts, with their phase.
    _, predicted = af.freqz(design, azimuths)
    assert db(predicted - simulated).max() < db(simulated).max() - 70
    assert af.check(design, mask)["margin_db"].min() == pytest.approx(margin_in_nec_db(path, rows, beam), abs=0.2)


@pytest.mark.parametrize("name", ARRAYS)
def test_a_design_with_embedded_patterns_is_cvxpys_optimum_and_holds_in_nec(name):
    load, folder, mask, rows, beam = ARRAYS[name]
    positions, element = load()
    design = af.fit_mask(positions, mask, element=element, coords="azimuth")
    reported = design.info["margin_db"]
    fields = port_fields(folder)

    assert design.info["optimum"] == "global"
    assert reported == pytest.approx(best_margin_db(AZIMUTHS, fields, rows, beam), abs=0.05)
    assert reported == pytest.approx(margin_db(AZIMUTHS, fields @ design.weights, rows, beam), abs=0.2)
    assert reported == pytest.approx(margin_in_nec_db(folder / "driven_embedded.out", rows, beam), abs=0.2)


@pytest.mark.parametrize("name", ARRAYS)
def test_a_design_for_isolated_points_is_cvxpys_optimum_but_loses_10_db_on_the_dipoles(name):
    load, folder, mask, rows, beam = ARRAYS[name]
    positions, _ = load()
    design = af.fit_mask(positions, mask, coords="azimuth")
    reported = design.info["margin_db"]
    on_dipoles = margin_db(AZIMUTHS, port_fields(folder) @ design.weights, rows, beam)

    assert design.info["optimum"] == "global"
    assert reported == pytest.approx(best_margin_db(AZIMUTHS, isolated_fields(positions), rows, beam), abs=0.05)
    assert on_dipoles == pytest.approx(margin_in_nec_db(folder / "driven_ideal.out", rows, beam), abs=0.2)
    assert on_dipoles < reported - 10


def test_in_nec_the_line_meets_its_mask_by_8_db_and_the_ideal_design_misses_it_by_8():
    assert margin_in_nec_db(LINE_FOLDER / "driven_embedded.out", LINE_ROWS, 60) == pytest.approx(8.1, abs=0.2)
    assert margin_in_nec_db(LINE_FOLDER / "driven_ideal.out", LINE_ROWS, 60) == pytest.approx(-8.3, abs=0.1)


@pytest.mark.parametrize(("weights", "sidelobe_db"), [("embedded", -26.9), ("ideal", -16.7)])
def test_in_nec_the_ring_has_the_documented_sidelobes(weights, sidelobe_db):
    margin = margin_in_nec_db(RING_FOLDER / f"driven_{weights}.out", RING_ROWS, 0)
    assert RING_LIMIT_DB - margin == pytest.approx(sidelobe_db, abs=0.1)


class TestPatternsReferredToTheirOwnElements:
    """A table in the form that HFSS users have: angles from broadside, and no phase of position."""

    positions = 0.5003 * (np.arange(16) - 7.5)
    rows = ((-90, 10, -50), (55, 90, -50))
    mask = af.Mask(rows, beam=30)
    angles = np.arange(-90, 90.1, 0.25)

    def fields(self, angles):
        """A closed form, with the phase of position: each element excites its neighbours, less with distance."""
        gaps = np.abs(np.subtract.outer(self.positions, self.positions))
        coupling = np.eye(16) + 0.15 * (gaps > 0) * np.exp(-2j * np.pi * gaps) / (0.5 + gaps) ** 2
        return (0.3 + cosd(angles))[:, None] * (waves(self.positions, sind(angles)) @ coupling)

    def exported(self):
        angles = np.arange(-90, 91, 2)
        return angles, self.fields(angles) / waves(self.positions, sind(angles))

    def true_margin_db(self, design):
        return margin_db(self.angles, self.fields(self.angles) @ design.weights, self.rows, 30)

    def test_the_design_is_cvxpys_optimum_and_holds_between_the_samples(self):
        design = af.fit_mask(self.positions, self.mask, element=af.elements.embedded(self.exported()))
        best = best_margin_db(self.angles, self.fields(self.angles), self.rows, 30)
        assert design.info["margin_db"] == pytest.approx(best, abs=0.05)
        assert design.info["margin_db"] == pytest.approx(self.true_margin_db(design), abs=0.05)

    def test_check_finds_what_a_design_with_the_mean_element_loses(self):
        angles, matrix = self.exported()
        design = af.fit_mask(self.positions, self.mask, element=(angles, matrix.mean(axis=1)))
        built = af.Design(design.weights, self.positions, element=af.elements.embedded((angles, matrix)))
        found = af.check(built, self.mask)["margin_db"].min()
        assert found == pytest.approx(self.true_margin_db(design), abs=0.05)
        assert found < design.info["margin_db"] - 3
