"""No independent solver's weights, judged by `check`, beat a bound of `fit_mask`."""

import warnings
from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np
import pytest
from oracles import cosd, sind, unequal, waves
from scipy import optimize

import arrayfilt as af

pytestmark = pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning", "ignore:Solution may be inaccurate")

# The rivals keep this far inside the two-sided rows on their grids, so that they hold between the points too.
INSIDE_DB = 0.01


def cosecant_db(angle):
    return 20 * np.log10(sind(10) / sind(angle))


def cosecant_mask():
    passband = (10, 40, lambda a: cosecant_db(a) + 0.5, lambda a: cosecant_db(a) - 0.5)
    return af.Mask([(-90, -2, -35), passband, (60, 90, -35)])


@dataclass
class Case:
    x: np.ndarray
    mask: af.Mask
    options: dict = field(default_factory=dict)

    @property
    def ratios(self):
        return self.options.get("freq_ratios", (1,))

    def gain(self, angles):
        return self.options.get("element", np.ones_like)(np.asarray(angles, float))

    def sampled(self):
        """For each row: its angles, its upper bound and its lower bound in dB."""
        for start, stop, upper, *lower in self.mask.rows:
            angles = np.linspace(start, stop, 2 + int(3 * (stop - start)))
            levels = [level(angles) if callable(level) else level for level in (upper, *lower, None)]
            yield angles, levels[0], levels[1]

    def judged(self, weights):
        """The margin that `check` gives, and whether the two-sided rows hold."""
        design = af.Design(weights, self.x, element=self.options.get("element"))
        tables = [af.check(design, self.mask, freq_ratio=ratio) for ratio in self.ratios]
        two_sided = np.array([len(row) == 4 for row in self.mask.rows])
        holds = all(table.met[two_sided].all() for table in tables)
        counted = ~two_sided if holds and not two_sided.all() else slice(None)
        return min(table.margin_db[counted].min() for table in tables), holds


def pencil_rival(case):
    """CVXPY's cone program, with the beam in phase at every frequency."""
    w, limit = cp.Variable(len(case.x), complex=True), cp.Variable()
    beam, rules = case.mask.beam, []
    for ratio in case.ratios:

        def response(angles, ratio=ratio):
            return case.gain(angles)[:, None] * waves(case.x, ratio * sind(angles)) @ w

        rules.append(response([beam]) == 1)
        rules += [cp.abs(response(angles)) <= limit * 10 ** (upper / 20) for angles, upper, _ in case.sampled()]
        rules += [response([null]) == 0 for null in case.options.get("nulls", ())]
    if case.options.get("pin_peak"):
        rules.append(cp.real(1j * case.x * waves(case.x, [sind(beam)])[0] @ w) == 0)
    cp.Problem(cp.Minimize(limit), rules).solve(cp.CLARABEL)
    return w.value


def planar_rival(case):
    w, limit = cp.Variable(len(case.x), complex=True), cp.Variable()
    theta, phi = case.mask.beam
    aim, (start, _, upper) = sind(theta) * np.exp(1j * np.radians(phi)), case.mask.rows[0]
    turn = np.exp(2j * np.pi * np.arange(72) / 72)
    points = np.append(aim + np.outer(np.arange(sind(start), 2, 0.06), turn), turn)
    points = points[(np.abs(points) <= 1 + 1e-12) & (np.abs(points - aim) >= sind(start) - 1e-12)]
    rules = [
        waves(case.x, [[aim.real, aim.imag]]) @ w == 1,
        cp.abs(waves(case.x, np.column_stack([points.real, points.imag])) @ w) <= limit * 10 ** (upper / 20),
    ]
    cp.Problem(cp.Minimize(limit), rules).solve(cp.CLARABEL)
    return w.value


def shaped_rival(case):
    """HiGHS on the autocorrelation, bisected on the margin, with the weights from the roots of its polynomial."""
    n, step, frequencies = len(case.x), case.x[1] - case.x[0], len(case.ratios)

    def power(u):  # the unknowns: the autocorrelation's real parts, its imaginary parts, and each frequency's 0 dB
        lags = waves(step * np.arange(1, n), u)
        return np.hstack([np.ones((len(u), 1)), 2 * lags.real, -2 * lags.imag, np.zeros((len(u), frequencies))])

    def feasible(margin_db, hold):
        rows, equal = [-1e3 * power(np.linspace(0, 1 / step, 40 * n))], []
        for index, ratio in enumerate(case.ratios):
            scale = np.eye(2 * n - 1 + frequencies)[2 * n - 1 + index]
            for angles, upper, lower in case.sampled():
                level = case.gain(angles)[:, None] ** 2 * power(ratio * sind(angles))
                room = INSIDE_DB if hold and lower is not None else margin_db
                if upper is not None:
                    rows.append(level / np.reshape(10 ** ((upper - room) / 10), (-1, 1)) - scale)
                if lower is not None:
                    rows.append(scale - level / np.reshape(10 ** ((lower + room) / 10), (-1, 1)))
            if case.mask.beam is not None:
                beam = [case.mask.beam]
                equal.append(case.gain(beam) ** 2 * power(ratio * sind(beam))[0] - scale)
        equal.append(np.eye(2 * n - 1 + frequencies)[2 * n - 1])
        matrix, unit = np.vstack(rows), np.eye(len(equal))[-1]
        cost = np.eye(matrix.shape[1])[0]
        return optimize.linprog(cost, matrix, np.zeros(len(matrix)), np.array(equal), unit, bounds=(None, None)).x

    hold = any(len(row) == 3 for row in case.mask.rows) and feasible(-60, True) is not None
    low, high, best = -60.0, 40.0, None
    for _ in range(11):
        middle = (low + high) / 2
        if (found := feasible(middle, hold)) is None:
            high = middle
        else:
            low, best = middle, found
    lags = best[1:n] + 1j * best[n : 2 * n - 1]
    spectrum = power(np.linspace(0, 1 / step, 4000 * n)) @ best
    roots = np.roots(np.concatenate([lags[::-1], [best[0] - 1.01 * min(spectrum.min(), 0) + 1e-12], lags.conj()]))
    weights = np.poly(roots[np.argsort(np.abs(roots))[: n - 1]])[::-1]
    return 1e-3 * weights  # far from a scale of 1, so that `check` fits the scale


def pencil(rng, *, n=None, beam=None, level=-22, extra=(), x=None, **options):
    beam = rng.uniform(-15, 15) if beam is None else beam
    n = n or int(rng.integers(9, 14))
    rows = [(-90, beam - rng.uniform(12, 18), level + rng.uniform(-5, 5)), (beam + rng.uniform(12, 18), 90, level)]
    rows += [row(beam) if callable(row) else row for row in extra]
    return Case(np.arange(n) / 2 if x is None else x, af.Mask(rows, beam=beam), options), pencil_rival


def shaped(rng, *, n=None, d=0.5, beam=False, gap=14, passband=(0.5, -0.5), stopbands=True, **options):
    centre, half = rng.uniform(-8, 8), rng.uniform(8, 16)
    rows = [(centre - half, centre + half, *passband)]
    rows += [(-90, centre - half - gap, rng.uniform(-28, -20)), (centre + half + gap, 90, -22)]
    if not stopbands:
        rows = [rows[0], (-90, centre - half - gap, -8, -12), (centre + half + gap, 90, -9, -10)]
    mask = af.Mask(rows, beam=centre if beam else None)
    return Case(d * np.arange(n or int(rng.integers(10, 14))), mask, options), shaped_rival


def planar(rng):
    mask = af.Mask([(rng.uniform(28, 36), 90, -15)], beam=(rng.uniform(0, 15), rng.uniform(0, 360)))
    return Case(af.grid_positions(4, 4), mask), planar_rival


# For each kind: how to draw a case, and whether the bound should also lie close to the design.
KINDS = {
    "pencil": (pencil, True),
    "pencil, unequal": (lambda rng: pencil(rng, x=unequal(11, int(rng.integers(99)))), True),
    "pencil, missed": (lambda rng: pencil(rng, level=-45), True),
    "pencil, element": (lambda rng: pencil(rng, element=cosd), True),
    "pencil, nulls": (lambda rng: pencil(rng, nulls=[rng.uniform(40, 60)]), True),
    "pencil, pinned": (lambda rng: pencil(rng, pin_peak=True), True),
    "pencil, ceiling": (lambda rng: pencil(rng, level=-12, extra=[(-90, 90, 0)]), True),
    "pencil, ceiling, missed": (lambda rng: pencil(rng, n=7, extra=[(-90, 90, 0), lambda b: (b + 6, 90, -30)]), True),
    "pencil, frequencies": (lambda rng: pencil(rng, beam=0, freq_ratios=(1, 1.2)), True),
    "pencil, tilted frequencies": (lambda rng: pencil(rng, freq_ratios=(1, 1.1)), False),
    "pencil, regularized": (lambda rng: pencil(rng, regularization=3), False),
    "pencil, directivity": (lambda rng: pencil(rng, level=-12, objective="directivity"), True),
    "planar": (planar, True),
    "shaped": (shaped, True),
    "shaped, dense": (lambda rng: shaped(rng, d=0.45), True),
    "shaped, beam": (lambda rng: shaped(rng, beam=True), True),
    "shaped, missed": (lambda rng: shaped(rng, gap=5), True),
    "shaped, element": (lambda rng: shaped(rng, element=lambda a: 0.5 + cosd(a) / 2), True),
    "shaped, two-sided only": (lambda rng: shaped(rng, gap=8, stopbands=False), True),
    "shaped, frequencies": (lambda rng: shaped(rng, freq_ratios=(1, 1.1)), True),
    "shaped, beam, frequencies": (lambda rng: shaped(rng, beam=True, freq_ratios=(1, 0.9)), True),
    "shaped, regularized": (lambda rng: shaped(rng, regularization=1), False),
    "shaped, fill, frequencies": (lambda rng: shaped(rng, passband=(None, -1), gap=8, freq_ratios=(1, 1.15)), True),
}
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 3))]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_an_ordinary_case_keeps_its_bound_and_no_rival_beats_it(kind, seed):
    draw, is_tight = KINDS[kind]
    case, rival = draw(np.random.default_rng([seed, *kind.encode()]))
    design = af.fit_mask(case.x, case.mask, **case.options)
    bound, (own_margin, own_holds) = design.info["bound_db"], case.judged(design.weights)
    margin, holds = case.judged(rival(case))
    assert np.isfinite(bound), "the bound was withdrawn"
    assert own_margin == pytest.approx(design.info["margin_db"], abs=1e-6)
    assert holds == own_holds or all(len(row) == 4 for row in case.mask.rows)
    assert margin <= bound + 1e-4
    if is_tight:  # the rival comes close, so a bound that was too low would be seen
        assert design.info["optimum"] == "global"
        assert margin > bound - 0.6


@pytest.mark.slow
def test_each_frequency_has_its_own_scale_as_it_has_in_check():
    case = Case(np.arange(15) / 2, cosecant_mask(), {"freq_ratios": (1, 1.1)})
    design = af.fit_mask(15, case.mask, **case.options)
    margin, holds = case.judged(design.weights)
    assert holds and 0.93 < margin <= design.info["bound_db"] < margin + 0.05
    assert len(af.min_elements(case.mask, **case.options)) == 15


@pytest.mark.slow
def test_no_rival_beats_the_bound_of_the_cosecant_at_two_frequencies():
    case = Case(np.arange(15) / 2, cosecant_mask(), {"freq_ratios": (1, 1.1)})
    margin, holds = case.judged(shaped_rival(case))
    assert holds and 0.93 < margin <= af.fit_mask(15, case.mask, **case.options).info["bound_db"] < 1.2


@pytest.mark.parametrize(
    ("n", "d", "has_bound"), [pytest.param(24, 0.3, False, marks=pytest.mark.slow), (16, 0.45, True)]
)
def test_regularization_does_not_lower_the_bound(n, d, has_bound):
    """Where the best weights cancel too deeply to be proven, the bound is withdrawn with or without it."""
    mask = af.Mask([(-90, -25, -36), (-15, 15, 0.5, -0.5), (25, 90, -36)])
    free, tame = (af.fit_mask(n, mask, d=d, regularization=value) for value in (0, 1e-3))
    assert tame.info["bound_db"] == free.info["bound_db"] >= free.info["margin_db"] >= tame.info["margin_db"] - 1e-3
    assert np.isfinite(free.info["bound_db"]) == has_bound


def test_the_warning_says_what_its_proof_assumes():
    mask = af.Mask([(-90, -25, -36), (-15, 15, 0.5, -0.5), (25, 90, -36)])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        af.fit_mask(12, mask)
    assert "no weights on this array that hold the two-sided rows do better" in str(caught[0].message)
