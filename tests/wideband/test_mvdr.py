import tracemalloc
import warnings

import numpy as np
import pytest
from slow_cases import slow
from wideband_sums import legendre, response, sensor_weights, toward

import arrayfilt as af
from arrayfilt import wideband

LINE = 0.02 * np.arange(4)
ENDFIRE = {"positions": LINE, "numtaps": 32, "band": (1000, 7000), "beam": 90, "fs": 16000}


def db(amplitude):
    return 20 * np.log10(np.abs(amplitude))


def assert_beam_and_floor_hold(found, vector, floor_db=-10):
    hertz = np.linspace(*found.band, 2001)
    beam = response(found, hertz, vector)[:, 0]
    wng_db = db(beam / np.linalg.norm(sensor_weights(found, hertz), axis=1))
    assert db(1 + np.abs(beam - 1)).max() < 0.1
    assert wng_db.min() > floor_db - 0.1
    assert found.info["wng_db"] == pytest.approx(wng_db.min(), abs=0.01)


@pytest.fixture(scope="module")
def endfire():
    return wideband.mvdr(LINE, 128, (300, 7000), 90, fs=16000)


def test_directivities_are_those_of_the_loaded_optimum(endfire):
    hertz = [500, 1000, 2000, 4000]
    u, widths = legendre(-1, 1, 40)
    mean_power = np.abs(response(endfire, hertz, u[:, None])) ** 2 @ widths / 2
    directivity_db = db(response(endfire, hertz, toward(90))[:, 0] / np.sqrt(mean_power))
    np.testing.assert_allclose(directivity_db, [6.48, 8.14, 10.00, 11.21], atol=0.05)


def test_beam_and_floor_hold_at_every_frequency(endfire):
    assert_beam_and_floor_hold(endfire, toward(90))


def test_gain_is_tame_outside_the_band(endfire):
    hertz = np.append(np.linspace(0, 300, 100), np.linspace(7000, 8000, 300))
    assert db(response(endfire, hertz, toward(np.arange(-90, 91, 2)))).max() < 1
    assert db(np.linalg.norm(sensor_weights(endfire, hertz), axis=1)).max() < 11


def test_a_narrow_band_gets_the_narrowband_optimum():
    found = wideband.mvdr(**ENDFIRE | {"band": (1000, 1001)})
    expected = af.mvdr(LINE * 1000 / 343, 90, min_wng_db=-10).weights
    np.testing.assert_allclose(sensor_weights(found, [1000])[0], expected, atol=0.02)


def test_white_noise_gives_delay_and_sum():
    found = wideband.mvdr(**ENDFIRE, noise="white")
    hertz = np.linspace(1000, 7000, 50)
    expected = np.exp(-2j * np.pi * np.outer(hertz, found.positions) / 343) / 4
    np.testing.assert_allclose(sensor_weights(found, hertz), expected, atol=5e-3)


def test_a_covariance_of_frequency_and_an_interferer_give_the_closed_form():
    def heard(f, angle):
        return np.exp(2j * np.pi * f / 343 * (LINE - 0.03) * np.sin(np.radians(angle)))

    def covariance(f):
        assert 1000 <= f <= 7000
        return np.eye(4) + 10 * np.outer(heard(f, -20), heard(f, -20).conj())

    for options in ({"noise": covariance}, {"noise": "white", "interferers": {-20: 10}}):
        found = wideband.mvdr(**ENDFIRE | {"numtaps": 64}, **options)
        for f in (1500, 3000, 6000):
            solved = np.linalg.solve(covariance(f), heard(f, 90))
            expected = (solved / np.vdot(heard(f, 90), solved)).conj()
            np.testing.assert_allclose(sensor_weights(found, [f])[0], expected, atol=5e-3)


def test_a_constant_covariance_turns_down_a_noisy_sensor():
    found = wideband.mvdr(**ENDFIRE, noise=np.diag([1, 1, 1, 10]))
    np.testing.assert_allclose(np.abs(sensor_weights(found, [3000])[0]), np.array([1, 1, 1, 0.1]) / 3.1, atol=5e-3)


@pytest.mark.parametrize(
    ("positions", "coords", "beam", "null", "vectors"),
    [
        (af.ring_positions(6, radius=0.04), "azimuth", 30, 170, toward(90, [30, 170])),
        (
            np.random.default_rng(1).uniform(-0.04, 0.04, (6, 3)),
            "broadside",
            (120, 40),
            (50, 200),
            toward([120, 50], [40, 200]),
        ),
    ],
)
def test_rings_and_solids_keep_the_beam_the_floor_and_a_null(positions, coords, beam, null, vectors):
    found = wideband.mvdr(positions, 48, (500, 3000), beam, fs=8000, nulls=[null], coords=coords)
    assert_beam_and_floor_hold(found, vectors[:1])
    deepest = db(response(found, np.linspace(500, 3000, 1001), vectors[1:])).max()
    assert deepest < -40
    assert found.info["null_db"] == pytest.approx(deepest, abs=0.2)


@pytest.mark.parametrize(
    ("changes", "symptom"),
    [
        ({"numtaps": 8, "band": (300, 7000)}, "8 taps cannot follow"),
        ({"band": (1000, 8000), "beam": 0}, "off by 100.0% at 8000 Hz"),
        slow({"delay": 0}, "cannot follow"),
        ({"band": (200, 3000), "fs": 8000, "nulls": [30]}, "nulls cannot hold"),
        slow({"band": (0, 3000), "fs": 8000, "nulls": [-90]}, "nulls cannot hold"),
    ],
)
def test_a_shortfall_warns_with_a_remedy_that_works(changes, symptom):
    with pytest.warns(af.DesignWarning) as caught:
        wideband.mvdr(**ENDFIRE | changes)
    (message,) = [str(each.message) for each in caught if symptom in str(each.message)]
    remedy = eval(f"dict({message.split('; pass ')[1].replace(' and ', ', ')})")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cured = wideband.mvdr(**ENDFIRE | changes | remedy)
    assert_beam_and_floor_hold(cured, toward(changes.get("beam", 90)), remedy.get("min_wng_db", -10))


@pytest.mark.slow
def test_16_sensors_by_256_taps_need_less_memory_than_their_normal_matrix():
    tracemalloc.start()
    found = wideband.mvdr(0.02 * np.arange(16), 256, (300, 7000), 30, fs=16000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * found.taps.size**2
    assert_beam_and_floor_hold(found, toward(30))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"min_wng_db": 7}, "pass at most 6.02"),
        ({"nulls": [90]}, "cannot tell from the beam"),
        ({"beam": 30, "nulls": [-30], "coords": "azimuth"}, "cannot tell from the beam"),
        ({"nulls": [-60, -30, 0, 30]}, "number of nulls"),
        ({"noise": "pink"}, "not known"),
        ({"noise": np.eye(3)}, "shape"),
        ({"noise": lambda f: -np.eye(4)}, "at 1000 Hz, noise has the negative"),
        ({"numtaps": 10**6}, "past the limit"),
    ],
)
def test_bad_or_huge_requests_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        wideband.mvdr(**ENDFIRE | changes)
