"""The advice of the band-fitting calls is read out of each message and followed, as a user would follow it."""

import re
import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from oracles import cosd, field, sind, unequal

import arrayfilt as af
from arrayfilt.numerics.least_squares import _fit as _least_squares
from arrayfilt.numerics.least_squares import _krylov

NO_REMEDY = "none of the changes that were tried"
MIRRORING = [af.firls, af.eigenfilter, af.remez]
LOW_PASS = {"array": 16, "bands": [0, 5, 15, 90], "desired": [1, 0]}
ANGLES = np.arange(-90.0, 91)


def attempt(call, arguments):
    """The design, or None, and every message that the call gives."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            design = call(**arguments)
        except ValueError as error:
            return None, [str(error)]
    return design, [str(it.message) for it in caught]


def remedies(message):
    """The alternatives that a message offers."""
    # These bands are meant in degrees, so a guess that they are in other units does not apply.
    advice = message.split("; ", 1)[1].split("; otherwise, ")[-1]
    advice = advice.removeprefix("for one beam, ").split("; to keep both")[0]
    return advice.split(", so ")[-1].split(", or ")


def band_rows(arguments):
    edges = np.reshape(arguments["bands"], (-1, 2)).tolist()
    return list(zip(edges, arguments["desired"], arguments.get("weight", [1] * len(edges)), strict=True))


def with_rows(rows):
    bands, desired, weight = map(list, zip(*sorted(rows, key=lambda row: row[0]), strict=True))
    return {"bands": bands, "desired": desired, "weight": weight}


def follow(call, arguments, remedy):
    """The call and its arguments after each step of a remedy."""
    arguments = dict(arguments)
    for step in re.split(r" and (?=pass|use|add|ask|leave|divide|multiply)", remedy):
        if found := re.fullmatch(r"(?:pass|use the spacing) (\w+)=(\S+)", step):
            arguments[found[1]] = eval(found[2])
        elif found := re.fullmatch(r"use (\d+) elements", step):
            arguments["n" if "n" in arguments else "array"] = int(found[1])
        elif found := re.fullmatch(r"multiply the positions by (\S+)", step):
            arguments["array"] = arguments["array"] * float(found[1])
        elif found := re.search(r"leave out the nulls? at ([^)]+)", step):
            dropped = [float(angle) for angle in found[1].split(", ")]
            arguments["nulls"] = [null for null in arguments["nulls"] if null not in dropped]
        elif found := re.fullmatch(r"add bands over (.+) with desired 0 and weight (\S+)", step):
            spans = [[float(edge) for edge in span.split("..")] for span in found[1].split(", ")]
            arguments |= with_rows(band_rows(arguments) + [(span, 0, float(found[2])) for span in spans])
        elif found := re.fullmatch(r"add evenly spaced angles \((.+)\) with desired 0 and weight (\S+)", step):
            spans = re.findall(r"(\d+) over (\S+?)\.\.([^,]+)", found[1])
            added = np.concatenate([np.linspace(float(start), float(stop), int(count)) for count, start, stop in spans])
            given = np.broadcast_to(arguments.get("weight", 1), len(arguments["angles"]))
            arguments["weight"] = np.append(given, np.full(len(added), float(found[2])))
            arguments["angles"] = np.append(arguments["angles"], added)
            arguments["desired"] = np.append(arguments["desired"], np.zeros(len(added)))
        elif found := re.fullmatch(r"divide the weight of the bands with desired 0 by (\d+)", step):
            rows = band_rows(arguments)
            arguments |= with_rows([(span, gain, w if gain else w / int(found[1])) for span, gain, w in rows])
        elif found := re.fullmatch(r'use firls with measure="(\w+)"', step):
            call, arguments["measure"] = af.firls, found[1]
            arguments.pop("reference", None)
        else:
            assert step == "leave out beams, scale and phases"
            arguments = {name: it for name, it in arguments.items() if name not in ("beams", "scale", "phases")}
    return call, arguments


def assert_cured(call, arguments, message):
    """Every remedy gives a design with no message, whose pattern, by a direct sum, is a beam of about the gain 1."""
    for remedy in remedies(message):
        design, messages = attempt(*follow(call, arguments, remedy))
        assert not messages, (arguments, message)
        element = arguments.get("element", np.ones_like)(ANGLES)
        assert 0.45 < np.abs(element * field(design, sind(ANGLES))).max() < 3, (arguments, message)


ENDFIRE = {"bands": [0, 10], "desired": [1], "coords": "axis"}
PAIR = ENDFIRE | {"array": 2, "nulls": [180], "d": 0.029}
STEERED = {"array": 16, "bands": [-20, 20, 28, 32, 40, 45], "desired": [0, 1, 0], "d": 0.8}
OPEN = LOW_PASS | {"bands": [0, 5, 10, 20]}
SAMPLED = {"array": 16, "angles": ANGLES, "desired": abs(ANGLES) <= 8}
SECTOR = {"n": 16, "desired": af.targets.sector(-20, 20)}
CASES = [
    (af.firls, ENDFIRE | {"array": 4, "nulls": [120], "d": 0.25}, 'second beam at 180.*symmetry="none"'),
    (af.firls, PAIR, 'finds no beam.*symmetry="none"'),
    (af.eigenfilter, PAIR, 'can respond at the reference.*symmetry="none"'),
    *[(call, LOW_PASS | {"bands": [5, 20, 30, 40, 50, 90], "desired": [0, 1, 0]}, "second beam") for call in MIRRORING],
    (af.firls, LOW_PASS | {"nulls": [0, 50]}, "null at 0 lies on the beam, so leave out the null at 0$"),
    (af.firls, LOW_PASS | {"nulls": [2]}, "below half of the desired gain.*null at 2 lies on the beam"),
    (af.eigenfilter, LOW_PASS | {"nulls": [0]}, "null at 0 lies on the beam"),
    (af.wls, SAMPLED | {"desired": ANGLES == 0, "weight": 1 + 99 * (ANGLES == 0), "nulls": [0]}, "lies on the beam"),
    (af.firls, STEERED | {"nulls": [-48.6]}, "null at -48.6 aliases into the beam at 29.99, so leave out the null"),
    (af.firls, LOW_PASS | {"bands": [0, 20, 30, 90], "array": 8, "nulls": [40, 50, 60, 70]}, "fewer nulls"),
    (af.firls, LOW_PASS | {"regularization": 1e4}, r"outweighs the target, so pass regularization=\S+$"),
    (af.wls, SAMPLED | {"regularization": 1e6}, r"outweighs the target, so pass regularization=\S+$"),
    (af.firls, LOW_PASS | {"d": 0.25}, "superdirective.*pass regularization"),
    (af.firls, LOW_PASS | {"d": 0.25, "weight": [1e8, 1e8], "regularization": 1e-4}, "pass regularization"),
    (af.firls, LOW_PASS | {"array": unequal(16, gaps=(0.2, 0.3))}, "multiply the positions"),
    (af.firls, LOW_PASS | {"d": 0.25, "element": lambda angle: 1e-3 * cosd(angle)}, "pass regularization"),
    (af.firls, OPEN | {"array": 1000, "bands": [0, 0.5, 0.6, 20]}, "outside the bands.*pass regularization"),
    (af.wls, SAMPLED | {"angles": ANGLES / 4}, "outside the bands.*pass regularization.*add evenly spaced"),
    (af.firls, OPEN, "outside the bands.*pass regularization.*add bands"),
    (af.remez, OPEN, "outside the bands.*add bands"),
    (af.eigenfilter, LOW_PASS | {"d": 0.25}, "least eigenvalue"),
    *[(call, LOW_PASS | {"d": 1.0}, "alias.*use the spacing") for call in MIRRORING],
    (af.firls, LOW_PASS | {"array": 4, "bands": [0, 1, 2, 90]}, r"reaches only.*use \d+ elements.*divide the weight"),
    (af.remez, {"array": 16, "bands": [0, 90], "desired": [1]}, "hardly less.*use 17 elements"),
    (af.eigenfilter, LOW_PASS | {"reference": 50}, "target is zero; pass reference=0$"),
    (af.eigenfilter, LOW_PASS | {"reference": 10}, "in no band; pass reference=0$"),
    (af.eigenfilter, LOW_PASS | {"element": lambda angle: 1.0 * (angle != 0)}, "no gain at the reference"),
    (af.orthosynthesis, SECTOR | {"d": 0.25}, "superdirective.*pass beams=.*use the spacing"),
    (af.orthosynthesis, SECTOR | {"phases": [170]}, "reaches only.*leave out beams"),
    (af.orthosynthesis, SECTOR | {"d": 1.0}, "alias.*use the spacing"),
    (af.woodward_lawson, SECTOR | {"d": 1.0}, "alias.*use the spacing"),
    (af.woodward_lawson, SECTOR | {"desired": af.targets.sector(-1, 1)}, "finds no beam.*use 17 elements"),
]


@pytest.mark.parametrize(("call", "arguments", "expected"), CASES)
def test_each_remedy_cures_its_case(call, arguments, expected):
    message = attempt(call, arguments)[1][0]
    assert re.search(expected, message)
    assert_cured(call, arguments, message)


def random_case(rng):
    call = [af.firls, af.eigenfilter, af.remez, af.wls, af.orthosynthesis, af.woodward_lawson][rng.integers(6)]
    n, start, width = int(rng.integers(3, 20)), int(rng.integers(-50, 40)), int(rng.integers(2, 20))
    arguments = {"d": float(rng.choice([0.15, 0.3, 0.5, 0.5, 0.8]))}
    if call in (af.firls, af.wls):
        arguments["regularization"] = float(rng.choice([0, 0, 1e-6, 1e4]))
    if call in (af.firls, af.wls, af.eigenfilter):
        arguments["nulls"] = rng.choice(np.arange(-85, 86), rng.integers(3), replace=False).tolist()
    if call in (af.orthosynthesis, af.woodward_lawson):
        return call, arguments | {"n": n, "desired": af.targets.sector(start, start + width)}
    if call is af.wls:
        angles = np.arange(start - int(rng.integers(10, 40)), start + 50.0)
        return call, arguments | {"array": n, "angles": angles, "desired": (angles >= start) & (angles < start + width)}
    stop = start + width
    below, above = [int(rng.choice([-90, start - 20])), start - 8], [stop + 8, int(rng.choice([90, stop + 20]))]
    return call, arguments | {"array": n, "bands": [*below, start, stop, *above], "desired": [0, 1, 0]}


@pytest.mark.parametrize("count", [20, pytest.param(400, marks=pytest.mark.slow)])
def test_random_doubtful_designs_get_remedies_that_work(count):
    rng, doubtful, uncured = np.random.default_rng(0), 0, 0
    for _ in range(count):
        call, arguments = random_case(rng)
        messages = attempt(call, arguments)[1]
        doubtful += bool(messages)
        if not messages:
            continue
        if NO_REMEDY in messages[0]:
            uncured += 1
        else:
            assert_cured(call, arguments, messages[0])
    assert doubtful > count / 3
    assert uncured <= 1 + doubtful / 20


def test_regularization_is_not_named_where_it_cannot_help():
    # The null leaves two elements no freedom but their scale, on which superdirectivity does not depend.
    message = attempt(af.firls, PAIR | {"symmetry": "none"})[1][0]
    assert "superdirective" in message
    assert "regularization" not in message


def test_a_case_that_nothing_cures_is_given_no_false_remedy():
    with pytest.warns(af.DesignWarning, match=NO_REMEDY):
        af.wls(1, ANGLES, ANGLES == 0)


def test_without_mirroring_the_endfire_beam_has_no_back_lobe():
    design = af.firls(4, [0, 10], [1, 1], nulls=[120], d=0.25, coords="axis", symmetry="none")
    front, back = np.abs(field(design, np.array([1.0, -1.0])))
    assert front == pytest.approx(1, abs=0.01)
    assert back < 0.7


@pytest.mark.parametrize("call", MIRRORING)
def test_mirroring_that_is_meant_draws_no_warning(call):
    two_beams = call(16, [5, 20, 30, 40, 50, 90], [0, 1, 0], symmetry="even")
    from_broadside = call(16, [0, 20, 30, 40, 50, 90], [0, 1, 0])
    for design in (two_beams, from_broadside):
        assert abs(field(design, sind([-35]))[0]) > 0.8
    joined = call(16, [2, 15, 25, 90], [1, 0])
    assert abs(field(joined, np.zeros(1))[0]) > 0.8


def test_a_null_may_notch_a_wide_beam():
    design = af.firls(48, af.targets.sector(-40, 40), nulls=[10])
    np.testing.assert_allclose(np.abs(field(design, sind([10, -20]))), [0, 1], atol=0.06)


def test_a_sound_design_is_solved_once(monkeypatch):
    solved = []
    fit_columns = _least_squares.fit_columns
    monkeypatch.setattr(_least_squares, "fit_columns", lambda *given: solved.append(1) or fit_columns(*given))
    af.firls(**LOW_PASS)
    assert len(solved) == 1


def test_remez_takes_a_beam_of_one_direction_through_an_element():
    design = af.remez(16, [0, 0, 12, 90], [1, 0], element=cosd)
    assert abs(field(design, np.zeros(1))[0]) == pytest.approx(1 - design.info["error"])


def test_an_iteration_that_stops_short_is_cured_by_either_remedy(monkeypatch):
    monkeypatch.setattr(_krylov, "MAX_STEPS", 60)
    call = partial(af.firls, bands=[0, 0.2, 0.2, 1], desired=[1, 0], coords="u")
    varying = [1, lambda u: 10 ** (5 * u)]
    with pytest.warns(af.DesignWarning, match="vary less, or at most 8,192 elements"):
        call(8193, weight=varying)
    call(8193, weight=[1, lambda u: 10**u])
    call(501, weight=varying)


def table(start, stop, **attrs):
    angles = np.arange(start, stop + 1.0)
    result = pd.DataFrame({"angle": angles, "magnitude": np.exp(-(((angles - angles.mean()) / 20) ** 2))})
    result.attrs.update(attrs)
    return result


# The arguments of a call, the words of its message, and the change that those words ask for.
BAND_ERRORS = [
    ({"bands": [0, 5, 15]}, "a start and a stop for each band", {"bands": [0, 5, 15, 90]}),
    ({"bands": [0, 15, 5, 90]}, "edges must ascend", {"bands": [0, 5, 15, 90]}),
    ({"desired": None}, "pass it after bands", {"desired": [1, 0]}),
    ({"desired": None}, "or pass a target", {"bands": af.targets.main_lobe(20, 40)}),
    ({"bands": af.targets.main_lobe(20, 40)}, "leave it out", {"desired": None}),
    ({"desired": "low"}, "one entry for each band", {"desired": [1, 0]}),
    ({"desired": [1, 1, 0]}, "or one for each edge", {"desired": [1, 1, 0, 0]}),
    ({"desired": [(1, 1, 1), 0]}, "a number, a pair or a callable", {"desired": [(1, 1), 0]}),
    ({"desired": [0, 0]}, "give one band a gain", {"desired": [1, 0]}),
    ({"desired": [lambda angle: angle > 80, 0]}, "against coords", {"desired": [lambda angle: angle < 80, 0]}),
    ({"weight": [1, -1]}, "pass weights of 0 or more", {"weight": [1, 1]}),
    ({"weight": [1, np.negative]}, "return weights of 0 or more", {"weight": [1, np.sqrt]}),
    ({"weight": [0, 0]}, "at least one band a positive weight", {"weight": [1, 1]}),
    ({"weight": np.zeros_like}, "at least one band a positive weight", {"weight": np.ones_like}),
    ({"bands": [-10, 5, 15, 90], "symmetry": "even"}, "give one side", {"bands": [0, 5, 15, 90]}),
    (
        {"bands": [-90, -20, -10, 5, 15, 90], "desired": [0, 1, 0], "symmetry": "even"},
        'pass symmetry="none"',
        {"symmetry": "none"},
    ),
]
OTHER_ERRORS = [
    (af.firls, LOW_PASS | {"bands": [0, 0, 15, 90]}, "give each band a width", {"bands": [0, 5, 15, 90]}),
    (af.firls, LOW_PASS | {"nulls": np.arange(60, 76)}, "at most 15", {"nulls": [60, 70]}),
    (af.remez, LOW_PASS | {"bands": [0, 10, 10, 90]}, "leave a gap", {"bands": [0, 8, 12, 90]}),
    (af.wls, SAMPLED | {"desired": None}, "pass it after angles", SAMPLED),
    (af.wls, SAMPLED | {"desired": None}, "a table or a target", {"angles": af.targets.sector(-9, 9)}),
    (af.wls, SAMPLED | {"desired": [1, 0]}, "one for each angle", SAMPLED),
    (af.wls, SAMPLED | {"weight": -1}, "weights of 0 or more", {"weight": 1}),
    (af.wls, SAMPLED | {"weight": abs(ANGLES) > 8}, "give some angle both", {"weight": abs(ANGLES) > 2}),
    (af.wls, {"array": 12, "angles": table(0, 180)}, 'pass coords="axis"', {"coords": "axis"}),
    (
        af.wls,
        {"array": 12, "angles": table(0, 180, coords="broadside")},
        'attrs["coords"] = "axis"',
        {"angles": table(0, 180, coords="axis")},
    ),
    (
        af.wls,
        {"array": 12, "angles": table(0, 200), "coords": "axis"},
        "rows within 0..180",
        {"angles": table(0, 200).query("angle <= 180")},
    ),
    (af.orthosynthesis, SECTOR | {"phases": [0, 20, -20], "beams": 5}, "leave out beams", {"beams": None}),
]


@pytest.mark.parametrize(
    ("call", "arguments", "words", "change"),
    [(call, LOW_PASS | bad, words, change) for call in MIRRORING for bad, words, change in BAND_ERRORS] + OTHER_ERRORS,
)
def test_the_change_that_an_error_asks_for_cures_it(call, arguments, words, change):
    with pytest.raises((ValueError, TypeError, af.DesignWarning), match=re.escape(words)):
        call(**arguments)
    assert attempt(call, arguments | change)[1] == []
