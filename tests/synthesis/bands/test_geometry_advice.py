"""What the band-fitting calls say off the line, and that each remedy which they name works."""

import re

import numpy as np
import pytest
from oracles import cosd
from slow_cases import slow

import arrayfilt as af
from arrayfilt import regions

RING, PANEL = af.ring_positions(12, d=0.4), af.grid_positions(5, 5)
BEAM, REST = regions.cone((0, 0), 10), ~regions.cone((0, 0), 40)
ROUND = {"bands": [-10, 10, 50, 310], "desired": [1, 0], "coords": "azimuth"}
OVER = {"bands": [BEAM, REST], "desired": [1, 0]}


def remedies_of(method, call, symptom):
    with pytest.warns(af.DesignWarning) as caught:
        method(**call)
    assert symptom in str(caught[0].message)
    return str(caught[0].message).split("; ", 1)[1].split(", or ")


def following(remedy, method, call):
    """The call that a user makes after reading a remedy."""
    call = dict(call)
    for step in re.split(r" and (?!weight)", remedy):
        if step == "use firls":
            method = af.firls
        elif step.startswith("pass "):
            call |= eval(f"dict({step.removeprefix('pass ')})")
        elif step.startswith("multiply the positions"):
            call["array"] = call["array"] * float(step.split()[-1])
        elif step.startswith("add the region"):
            added = eval(step.removeprefix("add the region ").split(" with")[0], call.copy())
            call["weight"] = [1] * len(call["bands"]) + [float(step.split()[-1])]
            call["bands"], call["desired"] = [*call["bands"], added], [*call["desired"], 0]
        else:
            spans = re.findall(r"([-\d.]+)\.\.([-\d.]+)", step.removeprefix("add bands over"))
            table = [
                (*edges, gain, 1)
                for edges, gain in zip(np.reshape(call["bands"], (-1, 2)), call["desired"], strict=True)
            ]
            table += [(float(start), float(stop), 0, float(step.split()[-1])) for start, stop in spans]
            table = np.array(sorted(table))
            call |= {"bands": table[:, :2], "desired": table[:, 2], "weight": table[:, 3]}
    return method(**call)


@pytest.mark.parametrize(
    ("method", "call", "symptom"),
    [
        (af.firls, ROUND | {"array": RING / 3}, "superdirective"),
        pytest.param(af.remez, ROUND | {"array": RING / 3}, "superdirective", marks=pytest.mark.slow),
        (af.firls, ROUND | {"array": RING, "bands": [-10, 10, 30, 90]}, "outside the bands"),
        (af.firls, OVER | {"array": PANEL / 2}, "superdirective"),
        pytest.param(af.eigenfilter, OVER | {"array": PANEL / 2}, "least eigenvalue", marks=pytest.mark.slow),
        slow(af.firls, OVER | {"array": PANEL, "bands": [BEAM, regions.sector(theta=(20, 35))]}, "outside the bands"),
        slow(af.firls, OVER | {"array": PANEL * 2}, "where the target is low"),
        pytest.param(af.eigenfilter, OVER | {"array": PANEL * 2}, "where the target is low", marks=pytest.mark.slow),
    ],
)
def test_each_remedy_gives_a_design_with_no_warning(method, call, symptom):
    for remedy in remedies_of(method, call, symptom):
        assert following(remedy, method, call).info


@pytest.mark.parametrize("method", [af.firls, pytest.param(af.remez, marks=pytest.mark.slow)])
def test_a_line_in_azimuth_is_told_to_keep_to_one_side(method):
    call = {"array": 12, "bands": [55, 65, 90, 380], "desired": [1, 0], "coords": "azimuth"}
    assert "within 0..180" in remedies_of(method, call, "where the target is low")[0]
    design = method(12, [0, 20, 55, 65, 90, 180], [0, 1, 0], coords="azimuth")
    assert abs(af.freqz(design, [60])[1][0]) == pytest.approx(1, abs=0.1)


def test_wls_on_a_line_in_azimuth_is_told_to_keep_to_one_side():
    angles = np.arange(0, 360, 2)
    call = {"array": 12, "angles": angles, "desired": abs(angles - 280) < 11, "coords": "azimuth"}
    assert "within -180..0" in remedies_of(af.wls, call, "where the target is low")[0]
    assert af.wls(12, angles[90:], call["desired"][90:], coords="azimuth").info["normalized_error"] < 0.1


def test_a_weak_beam_over_regions_is_cured_by_lighter_stop_regions():
    call = OVER | {"array": af.grid_positions(3, 3), "weight": [1, 100]}
    (remedy,) = (words for words in remedies_of(af.firls, call, "reaches only") if words.startswith("divide"))
    design = af.firls(**call | {"weight": [1, 100 / float(remedy.split()[-1])]})
    assert abs(design.weights.sum()) >= 0.5


def test_a_bad_reference_and_a_null_on_the_beam_are_named_as_pairs():
    with pytest.raises(ValueError, match=r"reference = \(25, 10\) lies in no band; pass reference=\(0, 0\)"):
        af.eigenfilter(PANEL, **OVER, reference=[25, 10])
    with pytest.raises(ValueError, match=r"leave out the null at \(0, 0\)"):
        af.eigenfilter(PANEL, **OVER, nulls=[(0, 0), (60, 0)])


def raised(theta, phi):
    """An element whose phase centre lies two wavelengths along x and one along z from its position."""
    return np.exp(2j * np.pi * (2 * cosd(90 - theta) * cosd(phi) + cosd(theta)))


@pytest.mark.parametrize("method", [af.firls, af.eigenfilter, slow(af.remez)])
@pytest.mark.parametrize(
    "call",
    [
        {"array": 10, "bands": [-90, -25, -8, 8, 25, 90], "desired": [0, 1, 0]},
        ROUND | {"array": RING, "bands": [80, 100, 140, 400]},
        pytest.param(OVER | {"array": PANEL}, marks=pytest.mark.slow),
    ],
    ids=["line", "ring", "panel"],
)
def test_the_phase_of_an_element_does_not_spoil_a_fit_in_silence(method, call):
    element = af.elements.custom(raised)
    assert remedies_of(method, call | {"element": element}, "undo the phase") == ['pass phase="element"']
    design = method(**call, element=element, phase="element")
    # The magnitude of the element is 1, so the fit is as good as that of isotropic elements.
    figure = "error" if method is af.remez else "mse"
    assert design.info[figure] == pytest.approx(method(**call).info[figure], rel=1e-3)
    assert design.element is element


def test_the_shared_phase_of_embedded_patterns_is_found_whatever_their_feeds():
    angles = np.arange(-180, 181.0)
    feeds = np.exp(2j * np.pi * np.arange(12) / 12)
    patterns = np.outer(np.exp(2j * np.pi * cosd(angles - 90)), feeds)
    element = af.elements.embedded((angles, patterns), coords="azimuth")
    assert remedies_of(af.firls, ROUND | {"array": RING, "element": element}, "undo") == ['pass phase="element"']
    design = af.firls(RING, **ROUND, element=element, phase="element")
    np.testing.assert_allclose(design.weights * feeds, af.firls(RING, **ROUND).weights, atol=1e-4)


def test_remez_warns_of_a_jump_where_bands_meet_round_the_back_or_regions_touch():
    for call in (ROUND | {"array": RING, "bands": [-10, 10, 50, 350]}, OVER | {"array": PANEL, "bands": [REST, ~REST]}):
        with pytest.warns(af.DesignWarning) as caught:
            af.remez(**call)
        assert "desired jumps" in str(caught[0].message)


def test_regions_that_only_touch_do_not_overlap():
    left, right = regions.box(u=(-1, 0)), regions.box(u=(0, 1))
    assert af.firls(PANEL, [left, right], [1, 0]).info["normalized_error"] < 0.2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: af.firls(PANEL, [BEAM, ~regions.cone((0, 0), 5)], [1, 0]), r"overlap.*bands\[0\] - bands\[1\]"),
        (lambda: af.firls(PANEL, [regions.cone((0, 0), 0), REST], [1, 0]), "has no area"),
        (lambda: af.firls(PANEL, [BEAM, regions.cone((180, 0), 9)], [1, 0]), r"bands\[1\].*no direction in front"),
        (lambda: af.firls(PANEL, [BEAM, 40], [1, 0]), r"bands\[1\] = 40 is not a region"),
        (lambda: af.firls(PANEL, [BEAM, REST], [1, 1, 0, 0]), "4 entries for 2 regions"),
        (lambda: af.firls(PANEL, [BEAM, REST], [np.cos, 0]), "use wls"),
        (lambda: af.firls(PANEL, **OVER, nulls=[50]), "list of pairs"),
        (lambda: af.firls(PANEL, **OVER, measure="theta"), "over the u-v plane"),
        (lambda: af.firls(PANEL, **OVER, phase="free"), "phase = 'free'"),
        (lambda: af.firls(8, **OVER), "span two angles"),
        (lambda: af.remez(RING, **ROUND, symmetry="even"), "nothing is mirrored"),
        (lambda: af.firls(RING, **ROUND | {"bands": [350, 10, 50, 310]}), r"\[330, 390\]"),
        (lambda: af.firls(RING, **ROUND | {"bands": [-10, 10, 50, 360]}), "end the last band by 350"),
        (lambda: af.firls(RING, af.targets.cosecant(10, 40), coords="azimuth"), 'coords="axis"'),
        (lambda: af.wls(PANEL, af.targets.sector(0, 20)), "states one angle"),
        (lambda: af.wls(PANEL, [(0, 0), (120, 0)], [1, 0]), r"angles\[1\] = \(120, 0\)"),
        (lambda: af.wls(PANEL, af.pattern([1, 1])), 'cut="all"'),
        (lambda: af.wls(RING, af.pattern([1, 1]), coords="azimuth"), "pass a table of azimuth"),
        (lambda: af.firls(af.grid_positions(70, 70), **OVER), "past the limit of 200,000.*separable"),
        (lambda: af.remez(af.grid_positions(40, 40), **OVER), "past the limit of 25,000"),
        (lambda: af.firls(PANEL * 200, **OVER), "limited to 300"),
        (lambda: af.firls(9000, **ROUND), "past the limit"),
        (lambda: af.orthosynthesis(8, np.cos, coords="azimuth"), 'coords="axis"'),
        (lambda: af.woodward_lawson(RING, np.cos), "use firls or wls"),
        (lambda: af.chebyshev(8, -30, coords="azimuth"), 'coords="axis"'),
        (lambda: af.taylor(PANEL, -30), "separable"),
    ],
)
def test_a_call_that_makes_no_sense_says_what_to_use(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
