"""Following the advice of a mask call's error or warning cures the case."""

import re
import warnings
from itertools import pairwise

import numpy as np
import pytest
from oracles import cosd, db, field, sind, unequal

import arrayfilt as af

PENCIL = af.Mask([(-90, -25, -20), (25, 90, -20)], beam=0)
TIGHT = af.Mask([(-90, -10, -25), (10, 90, -25)], beam=0)
FLAT_TOP = af.Mask([(-90, -28, -30), (-15, 15, 0.5, -0.5), (28, 90, -30)])


def messages(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", af.DesignWarning)
        call(*arguments, **options)
    return " | ".join(str(warning.message) for warning in caught)


def suggested(text, name):
    return float(re.findall(rf"\b{name}=([-+.\de]*\d)", str(text))[-1])


def superdirectivity(design):
    x = design.positions.reshape(len(design), -1)
    gram = np.sinc(2 * np.linalg.norm(x[:, None] - x, axis=-1))
    return np.sum(np.abs(design.weights) ** 2) / (design.weights.conj() @ gram @ design.weights).real


@pytest.mark.parametrize(
    ("array", "mask", "options"),
    [
        (16, PENCIL, {"d": 0.25}),
        (16, PENCIL, {"d": 0.25, "regularization": 1e-6}),
        (16, PENCIL, {"d": 0.25, "objective": "directivity"}),
        (10, af.Mask([(50, 180, -15)], beam=0, coords="axis"), {"d": 0.15}),
        (unequal(14, gaps=(0.2, 0.35)), af.Mask([(-90, -10, -15), (35, 90, -20)], beam=12), {}),
        (16, PENCIL, {"d": 0.25, "min_wng_db": -20}),
        (16, FLAT_TOP, {"d": 0.25}),
        (16, FLAT_TOP, {"d": 0.25, "regularization": 1e-9}),
        pytest.param(af.grid_positions(6, 6, dx=0.25), af.Mask([(25, 90, -15)], beam=0), {}, marks=pytest.mark.slow),
    ],
)
def test_the_value_that_the_warning_names_cures_superdirective_weights(array, mask, options):
    advice = messages(af.fit_mask, array, mask, **options)
    name = "regularization" if mask.beam is None else "min_wng_db"
    value = suggested(advice, name)
    assert value > options.get(name, -np.inf)
    warnings.filterwarnings("ignore", "the mask is missed")
    cured = af.fit_mask(array, mask, **options | {name: value})
    assert superdirectivity(cured) <= 20
    promised = float(re.search(r"which gives \D*?(-?\d[.\d]*)", advice)[1])
    assert cured.info.get("directivity_dbi", cured.info["margin_db"]) == pytest.approx(promised, abs=0.05)


def test_min_elements_names_a_call_that_cures_superdirective_weights():
    mask = af.Mask([(40, 180, -20)], beam=0, coords="axis")
    advice = messages(af.min_elements, mask, d=0.1)
    n = int(re.search(r"call fit_mask with (\d+) elements", advice)[1])
    assert "superdirective" not in messages(af.fit_mask, n, mask, d=0.1, min_wng_db=suggested(advice, "min_wng_db"))


@pytest.mark.parametrize("shaped", [False, True])
def test_regularization_is_a_noise_power_when_the_objective_is_directivity(shaped):
    """The mask is too loose to bind, so the optimum is the diagonally loaded closed form."""
    x = (np.arange(8) - 3.5) * 0.3
    mask = af.Mask([(-90, 90, 10)] + shaped * [(-1, 1, None, -6)], beam=0)
    best = np.linalg.solve(np.sinc(2 * np.subtract.outer(x, x)) + 0.01 * np.eye(8), np.ones(8))
    design = af.fit_mask(x, mask, objective="directivity", regularization=0.01)
    u = np.linspace(-1, 1, 41)
    np.testing.assert_allclose(np.abs(field(design, u)), np.abs(field(af.Design(best / best.sum(), x), u)), atol=5e-3)


def test_too_much_regularization_is_named_as_the_cause():
    advice = messages(af.fit_mask, 16, TIGHT, regularization=1e4)
    assert "regularization = 10000 is the cause" in advice and "longer array" not in advice
    assert af.fit_mask(16, TIGHT, regularization=1e-2).info["met"]


@pytest.mark.parametrize(
    ("mask", "options"),
    [
        (af.Mask([(-90, 20, -20), (40, 90, -20)], beam=30), {"d": 0.8}),
        (TIGHT, {"d": 0.6, "freq_ratios": (1, 1.8)}),
        (af.Mask([(-90, 5, -20), (20, 35, 1, -1), (55, 90, -20)]), {"d": 0.8}),
    ],
)
@pytest.mark.slow
def test_the_spacing_that_the_warning_names_removes_the_grating_lobe(mask, options):
    for advice in (
        messages(af.fit_mask, 16, mask, **options),
        messages(af.min_elements, mask, max_elements=9, **options),
    ):
        assert "grating lobe" in advice
        assert af.min_elements(mask, **options | {"d": suggested(advice, "d")}).info["met"]


def test_a_short_array_with_its_grating_lobe_out_of_view_is_told_to_grow():
    assert "longer array" in messages(af.fit_mask, 6, TIGHT, d=0.96)
    assert af.min_elements(TIGHT, d=0.96).info["met"]


@pytest.mark.slow
def test_a_planar_grating_lobe_goes_with_the_factor_that_is_named():
    mask = af.Mask([(30, 90, -12)], beam=(30, 0))
    factor = float(
        re.search(r"multiply the spacing by ([.\d]+)", messages(af.fit_mask, af.grid_positions(3, 3, dx=0.9), mask))[1]
    )
    assert af.fit_mask(af.grid_positions(5, 5, dx=0.9 * factor), mask).info["met"]


def test_a_beam_that_squints_into_the_sidelobes_is_not_told_to_grow():
    mask = af.Mask([(-90, 32, -20), (48, 90, -20)], beam=40)
    assert "squints" in messages(af.fit_mask, 32, mask, d=0.4, freq_ratios=(1, 1.3))
    assert "missed" not in messages(af.fit_mask, 32, mask, d=0.4, freq_ratios=(1, 1.02))


def test_a_null_on_the_beam_or_on_its_alias_is_not_told_to_add_elements():
    mask = af.Mask([(0, 10, -20), (50, 90, -20)], beam=30)
    with pytest.raises(ValueError, match="null at 30 lies in the mask's beam; move"):
        af.fit_mask(12, mask, nulls=[30])
    alias = np.degrees(np.arcsin(0.5 - 1 / 0.8))
    with pytest.raises(ValueError, match="aliases into the mask's beam") as error:
        af.fit_mask(12, mask, nulls=[alias], d=0.8)
    warnings.filterwarnings("ignore", "the (pattern peaks|weights are)")
    design = af.fit_mask(12, mask, nulls=[alias], d=suggested(error.value, "d"))
    assert design.info["met"] and db(field(design, [sind(alias)]) / field(design, [0.5]))[0] < -150
    with pytest.raises(ValueError, match="aliases into a row"):
        af.fit_mask(12, af.Mask([(20, 40, 1, -1), (60, 90, -20)]), nulls=[alias], d=0.8)
    with pytest.raises(ValueError, match="squints into"):
        af.fit_mask(12, FLAT_TOP, nulls=[16], freq_ratios=(1, 1.2))


def test_the_row_that_the_warning_names_removes_a_stray_peak():
    rows = [(10, 40, -20)]
    advice = messages(af.fit_mask, 8, af.Mask(rows, beam=0))
    level = float(re.search(r"a row at (\S+) dB", advice)[1])
    assert not messages(af.fit_mask, 8, af.Mask([*rows, (-90, 10, level), (40, 90, level)], beam=0)).count("peaks")


@pytest.mark.parametrize("rows", [[(30, 30, -60)], [(20, 20, -60), (-47, -47, -40)], [(0, 0, 0)], [(0, 0, 3, -3)]])
@pytest.mark.parametrize("n", [4, 12])
def test_a_mask_of_single_directions_draws_no_warning_of_any_kind(n, rows):
    warnings.simplefilter("error")
    assert af.fit_mask(n, af.Mask(rows, beam=0)).info["met"]


def test_the_values_that_fit_spacing_names_work():
    mask = af.Mask([(-90, -40, -8), (40, 90, -8)], beam=0)
    with pytest.raises(ValueError, match="cannot hold") as error:
        af.fit_spacing(4, mask, length=1, min_spacing=0.5000004)
    assert af.fit_spacing(4, mask, length=suggested(error.value, "length"), min_spacing=0.5000004, starts=1).info["met"]
    options = {"amplitude": "free", "starts": 1}
    advice = messages(af.fit_spacing, 6, mask, length=0.8, min_spacing=0.1, **options)
    assert "superdirective" in advice
    cure = {name: suggested(advice, name) for name in ("length", "min_spacing")}
    assert af.fit_spacing(6, mask, **cure, **options).info["met"]


def test_fit_spacing_scales_each_frequency_of_a_mask_without_a_beam():
    """Two equal elements half a wave apart fall at different rates, so no common scale holds both frequencies."""
    mask = af.Mask([(20, 21, 0.4, -0.4), (60, 62, -1)])
    design = af.fit_spacing(2, mask, length=0.6, min_spacing=0.1, freq_ratios=(1, 1.3), starts=2)

    def margin(gap):
        level = db(np.cos(np.pi * gap * np.outer([1, 1.3], sind([21, 60, 62]))))
        return (level[:, 0] + 0.4 - 1 - level[:, 1:].max(axis=1)).min()

    assert design.info["margin_db"] == pytest.approx(max(map(margin, np.linspace(0.1, 0.6, 5001))), abs=0.05)


def test_phase_only_names_the_restrictions_that_bind():
    mask = af.Mask([(10, 90, -25)], beam=0)
    advice = messages(af.phase_only, 20, mask, max_loss_db=0.01, starts=2)
    assert "larger max_loss_db" in advice and "max_phase" not in advice and "bits" not in advice
    advice = messages(af.phase_only, 20, mask, max_phase=3, starts=2)
    assert "larger max_phase" in advice and "max_loss_db" not in advice
    assert af.phase_only(20, mask, starts=2).info["met"]


def test_the_max_phase_that_the_error_names_leaves_every_element_a_state():
    mask = af.Mask([(50, 90, -5)], beam=13)
    with pytest.raises(ValueError, match="no state") as error:
        af.phase_only(8, mask, bits=3, max_phase=2, starts=1)
    assert af.phase_only(8, mask, bits=3, max_phase=suggested(error.value, "max_phase"), starts=1).info["met"]


def test_a_loss_above_the_cap_goes_with_more_bits():
    mask = af.Mask([(50, 90, -1)], beam=13)
    assert "use more bits" in messages(af.phase_only, 8, mask, bits=2, max_loss_db=0.2, starts=1)
    assert af.phase_only(8, mask, bits=5, max_loss_db=0.2, starts=1).info["loss_db"] <= 0.2


LOOSE = af.Mask([(40, 90, -5)], beam=0)
NO_BEAM = af.Mask([(-5, 5, 3, -3), (-90, -40, -5), (40, 90, -5)])
SQUARE = af.grid_positions(3, 3)


@pytest.mark.filterwarnings("ignore::arrayfilt.DesignWarning")
@pytest.mark.parametrize(
    ("call", "options", "advice", "cure"),
    [
        (af.Mask, {"rows": [(10, 90, -20)]}, "pass beam=angle", {"beam": 0}),
        (af.Mask, {"rows": [(90, 10, -20)], "beam": 0}, "swap them", {"rows": [(10, 90, -20)]}),
        (af.Mask, {"rows": [(0, 9, -1, 1)]}, r"\(start, stop, upper_db, lower_db\)", {"rows": [(0, 9, 1, -1)]}),
        (af.Mask, {"rows": [(9, 90, -9), (0, 9, 1, -1)]}, "need a gap", {"rows": [(12, 90, -9), (0, 9, 1, -1)]}),
        (af.Mask, {"rows": [(0, 90, -20)], "beam": 0}, "leave a gap", {"rows": [(9, 90, -20)]}),
        (af.Mask, {"rows": [(9, 90, -400)], "beam": 0}, "within 300 dB", {"rows": [(9, 90, -300)]}),
        (af.Mask, {"rows": [(0.3, 1, -9)], "beam": (1, 1), "coords": "u"}, "within 1", {"beam": (0.6, 0.8)}),
        (af.fit_mask, {"array": 8, "mask": NO_BEAM, "pin_peak": True}, "give the mask a beam", {"mask": LOOSE}),
        (af.fit_mask, {"array": 8, "mask": NO_BEAM, "objective": "directivity"}, "give the mask a", {"mask": LOOSE}),
        (af.fit_mask, {"array": 2, "mask": LOOSE, "nulls": [50], "pin_peak": True}, "add elements", {"array": 3}),
        (af.fit_mask, {"array": SQUARE, "mask": LOOSE, "nulls": [50]}, "a list of pairs", {"nulls": [(50, 0)]}),
        (af.fit_mask, {"array": SQUARE, "mask": PENCIL}, "give one side only", {"mask": LOOSE}),
        (af.fit_mask, {"array": 8, "mask": LOOSE, "freq_ratios": [0]}, r"\(1, 1.2\)", {"freq_ratios": (1, 1.2)}),
        (af.fit_mask, {"array": 8, "mask": LOOSE, "element": cosd, "coords": "axis"}, "coords", {"coords": None}),
        (af.phase_only, {"array": 8, "bits": 3, "method": "zeros"}, 'method="gradient"', {"method": "gradient"}),
        (af.phase_only, {"array": af.LineSource(4), "bits": 3}, "count or positions", {"array": 8}),
        (af.phase_only, {"array": 8, "nbar": 2}, 'method="zeros"; pass that', {"method": "zeros"}),
        (af.phase_only, {"array": unequal(8), "method": "zeros"}, 'use "gradient"', {"method": "gradient"}),
        (af.phase_only, {"array": unequal(4), "amplitude": "hann"}, "one value an", {"amplitude": [1, 2, 2, 1]}),
        (af.phase_only, {"array": af.LineSource(4), "amplitude": "hann"}, "taylor", {"amplitude": ("taylor", -25, 4)}),
    ],
)
@pytest.mark.slow
def test_following_an_errors_advice_cures_it(call, options, advice, cure):
    if call is af.phase_only:
        options = options | {"mask": LOOSE, "starts": 1}
    with pytest.raises((ValueError, TypeError), match=advice):
        call(**options)
    assert call(**options | cure) is not None


def test_a_clash_is_found_among_many_rows_in_any_order():
    edges = np.linspace(10, 90, 401)
    rows = [(start, stop, -20) for start, stop in pairwise(edges)]
    np.random.default_rng(0).shuffle(rows)
    af.Mask([*rows, (-5, 5, 1, -1), (50, 51, None, -21)])
    with pytest.raises(ValueError, match=r"rows\[\d+\] and rows\[401\] put a lower bound above an upper bound at 5"):
        af.Mask([*rows, (-5, 5, 1, -1), (50.01, 50.02, None, lambda angle: -19 + 0 * angle)])
