"""Arguments that are valid but seldom meant get a warning, and the remedy that it names gives what was meant."""

from functools import partial

import numpy as np
import pytest
from scipy import signal

import arrayfilt as af

RING = af.ring_positions(8)
MICROPHONES = af.ring_positions(6, radius=0.04)
BANDS = [0, 8, 16, 90]
CONES = [af.regions.cone((0, 0), 8), ~af.regions.cone((0, 0), 40)]


def delay_and_sum(positions, theta, phi):
    theta, phi = np.radians([theta, phi])
    return np.exp(-2j * np.pi * np.sin(theta) * (positions @ [np.cos(phi), np.sin(phi)]))


def wideband_mvdr(positions, beam, band=(500, 3000), fs=8000, **options):
    return af.wideband.mvdr(positions, 33, band, beam, fs=fs, noise="white", **options)


@pytest.mark.parametrize(
    "positions",
    [
        RING,
        af.ring_positions(7) + np.array([3, 1]),
        RING.round(2),
        np.vstack([RING, [0, 0]]),
        af.ring_positions(16)[:9],
        [(x, y, z) for z in (0, 0.5) for x, y in RING],
    ],
    ids=["ring", "shifted", "rounded", "with a centre", "arc", "cylinder"],
)
def test_one_angle_on_a_ring_is_said_to_be_theta(positions):
    with pytest.warns(af.DesignWarning, match=r'beam = 30 is read as theta.*coords="azimuth".*beam=\(30, 0\)'):
        af.mvdr(positions, 30, noise="white")
    with pytest.warns(af.DesignWarning) as caught:
        af.Design(np.ones(len(positions)), positions).steer(30)
    assert "angle = 30 is read as theta" in str(caught[0].message)


def test_the_two_remedies_on_a_ring_give_the_azimuth_and_the_theta():
    for beam, coords, theta, phi in [(30, "azimuth", 90, 30), ((30, 0), "broadside", 30, 0)]:
        expected = delay_and_sum(RING, theta, phi)
        assert np.allclose(af.mvdr(RING, beam, noise="white", coords=coords), expected / 8)
        assert np.allclose(af.Design(np.ones(8), RING, coords=coords).steer(beam), expected)


@pytest.mark.parametrize(
    "positions",
    [
        af.grid_positions(2, 2),
        af.grid_positions(3, 3),
        af.grid_positions(6, 2),
        af.grid_positions(8, 1),
        af.grid_positions(8, 8, radius=2),
        af.ring_positions(200)[:8],
    ],
    ids=["2 x 2", "3 x 3", "6 x 2", "row", "disc", "bent row"],
)
def test_one_angle_on_a_panel_is_theta_without_a_word(positions):
    design = af.mvdr(positions, 20, noise="white")
    assert np.allclose(design, delay_and_sum(design.positions, 20, 0) / len(design))


@pytest.mark.parametrize("positions", [MICROPHONES, af.grid_positions(2, 2, dx=0.04)], ids=["ring", "square"])
def test_one_angle_on_a_ring_of_microphones_is_said_to_be_theta(positions):
    with pytest.warns(af.DesignWarning, match="read as theta"):
        wideband_mvdr(positions, 30)
    assert abs(af.freqz3(wideband_mvdr(positions, 30, coords="azimuth").at(2000), 90, 30)) == pytest.approx(1, abs=0.01)


def test_a_warning_prints_a_direction_without_its_rounding():
    cylinder = [(x, y, z) for z in (0, 0.5) for x, y in RING]
    with pytest.warns(af.DesignWarning, match="at theta = 153, phi = 0;"):
        af.Design(np.ones(16), cylinder).steer(30, 0)


def test_steer_takes_a_direction_as_a_pair_as_the_other_calls_do():
    grid = af.grid_positions(4, 4)
    expected = delay_and_sum(grid, 30, 120)
    assert np.allclose(af.Design(np.ones(16), grid).steer((30, 120)), expected)
    assert np.allclose(af.Design(np.ones(16), grid, coords="u").steer([-0.25, 0.75**0.5 / 2]), expected)
    with pytest.raises(TypeError, match="beside the pair"):
        af.Design(np.ones(16), grid).steer((30, 120), 10)
    with pytest.raises(ValueError, match="not visible"):
        af.Design(np.ones(16), grid, coords="u").steer((0.9, 0.9))


def test_a_two_sided_mask_on_a_ring_is_pointed_to_azimuth():
    with pytest.raises(ValueError, match='give the mask coords="azimuth"'):
        af.fit_mask(RING, af.Mask([(-90, -40, -10), (40, 90, -10)], beam=0))


def test_bands_for_half_of_a_ring_are_said_not_to_be_mirrored():
    ring = af.ring_positions(16)
    with pytest.warns(af.DesignWarning, match="not mirrored in azimuth"):
        half = af.firls(ring, [0, 10, 40, 180], [1, 0], coords="azimuth")
    whole = af.firls(ring, [-10, 10, 40, 320], [1, 0], coords="azimuth")
    other_side = np.array([delay_and_sum(ring, 90, phi).conj() for phi in range(-180, -40)])
    assert np.abs(other_side @ half.weights).max() > 0.9 and np.abs(other_side @ whole.weights).max() < 0.1


def test_bands_for_half_the_circle_suffice_on_a_line_or_when_asked_for():
    af.firls(12, [0, 20, 50, 180], [1, 0], d=0.4, regularization=0.01, coords="azimuth")
    af.firls(af.ring_positions(16), [0, 10, 40, 180], [1, 0], symmetry="none", coords="azimuth")


@pytest.mark.parametrize(
    "call",
    [
        lambda: af.firls(16, BANDS, [0, 0, -30, -30]),
        lambda: af.remez(16, BANDS, [1, -30]),
        lambda: af.firls(af.grid_positions(4, 4), CONES, [0, -30]),
        lambda: af.wls(16, np.arange(-90, 91), np.where(abs(np.arange(-90, 91)) < 10, 0, -30)),
        lambda: af.orthosynthesis(16, lambda angle: -np.minimum(abs(angle), 30)),
        lambda: af.wideband.firls(0.04 * np.arange(4), 8, (800, 3400), BANDS, [0, -30], fs=8000, regularization=0.1),
    ],
    ids=["firls", "remez", "regions", "wls", "orthosynthesis", "wideband"],
)
def test_a_target_in_decibels_gets_a_warning(call):
    with pytest.warns(af.DesignWarning) as caught:
        call()
    assert "desired falls to -30, which looks like a level in dB" in str(caught[0].message)


def test_a_large_signed_target_is_no_level():
    bands, slope = [-90, -20, -6, 6, 20, 90], np.array([0, 0, -1, 1, 0, 0])
    assert np.allclose(af.firls(16, bands, 30 * slope), 30 * af.firls(16, bands, slope).weights)


def test_bands_in_frequency_or_radians_are_named_as_the_cause():
    frequencies = [0, 0.1, 0.2, 1]
    with pytest.warns(af.DesignWarning, match='frequencies with Nyquist at 1, pass coords="u"'):
        af.firls(17, frequencies, [1, 1, 0, 0])
    assert np.allclose(af.firls(17, frequencies, [1, 1, 0, 0], coords="u"), signal.firls(17, frequencies, [1, 1, 0, 0]))
    with pytest.warns(af.DesignWarning, match="if they are radians"):
        af.firls(17, np.radians(BANDS), [1, 0])
    with pytest.warns(af.DesignWarning) as caught:
        af.firls(17, [-20, -10, -1, 1], [0, 1])
    assert "Nyquist" not in str(caught[0].message)


@pytest.mark.parametrize(
    "call",
    [
        lambda: af.Design(np.ones(8), element=np.cos),
        lambda: af.Design(np.ones(8), RING, coords="azimuth", element=lambda phi: np.cos(phi / 2) ** 2),
        lambda: af.Design(np.ones(4), af.grid_positions(2, 2), element=lambda theta: np.maximum(np.cos(theta), 0)),
        lambda: af.elements.facing(np.cos, RING),
        lambda: af.elements.custom(lambda theta, phi: np.sin(theta) * np.cos(phi)),
    ],
    ids=["line", "azimuth", "panel", "facing", "custom"],
)
def test_an_element_written_for_radians_gets_a_warning(call):
    with pytest.warns(af.DesignWarning, match="function of radians"):
        call()


def test_an_element_in_decibels_gets_a_warning_and_works_once_converted():
    def sector_dbi(angle):
        return 8 - 12 * (angle / 65) ** 2

    angles = np.arange(-90, 91)
    for element in (sector_dbi, (angles, sector_dbi(angles))):
        with pytest.warns(af.DesignWarning, match="element falls to -15.01, which looks like a level in dB"):
            af.Design([1], element=element)
    converted = af.Design([1], element=lambda angle: 10 ** (sector_dbi(angle) / 20))
    assert af.metrics(converted).hpbw_deg == pytest.approx(65 * (10 * np.log10(2) / 3) ** 0.5)


def test_a_constant_or_stepped_element_is_no_function_of_radians():
    for element in (lambda angle: 1, lambda angle: abs(angle) < 60):
        assert af.freqz(af.Design([1], element=element), [0])[1] == 1


@pytest.mark.parametrize(
    ("rows", "beam"), [([(-90, -12, 30), (12, 90, 20)], 0), ([(-15, 15, 0.5, -0.5), (25, 90, 20)], None)]
)
def test_sidelobe_levels_without_their_sign_get_a_warning(rows, beam):
    with pytest.warns(af.DesignWarning, match="limits no sidelobe.*as in -20"):
        af.Mask(rows, beam=beam)


def test_high_ceilings_are_sound_beside_a_low_one_or_under_a_higher_passband():
    af.Mask([(-90, -12, 10), (12, 90, -20)], beam=0)
    af.Mask([(-90, 90, 10)], beam=0)
    af.Mask([(-15, 15, 21, 20), (25, 90, 5)])


def test_a_saved_mask_with_positive_levels_loads_without_a_second_warning(tmp_path):
    with pytest.warns(af.DesignWarning):
        mask = af.Mask([(-90, -20, 30), (20, 90, 30)], beam=0)
    af.save(af.fit_mask(8, mask), tmp_path / "design.json")
    assert af.load(tmp_path / "design.json").spec.rows == mask.rows


def test_the_shape_of_a_panel_is_not_taken_for_two_positions_in_silence():
    with pytest.warns(af.DesignWarning, match=r"grid_positions\(8, 4\)"):
        af.mvdr((8, 4), 0)
    assert af.mvdr((8.0, 4.0), 0).positions.tolist() == [2, -2]


def test_a_wrapped_design_does_not_lose_its_positions_in_silence():
    wide = af.taper(8, "boxcar", d=0.7)
    with pytest.warns(af.DesignWarning, match="positions=design.positions"):
        af.Design(wide, element=af.elements.cosine())
    kept = af.Design(wide, positions=wide.positions, element=af.elements.cosine())
    first_null_deg = np.degrees(np.arcsin(1 / (8 * 0.7)))
    assert af.metrics(kept).fnbw_deg == pytest.approx(2 * first_null_deg)
    assert af.Design(af.taper(2, "boxcar")).positions.tolist() == [-0.25, 0.25]


def test_a_recursive_filter_is_not_taken_for_two_arrays_in_silence():
    with pytest.warns(af.DesignWarning, match="use fir.compare or fir.plot"):
        af.compare(signal.butter(4, 0.2))
    assert len(af.compare((signal.windows.hamming(8), np.ones(8)))) == 2


def test_sound_at_the_speed_of_light_and_gigahertz_get_a_warning(tmp_path):
    path = tmp_path / "microphones.csv"
    path.write_text("x (mm),y (mm),amplitude\n-50,0,1\n0,1e-13,1\n50,0,1\n")
    readers = [
        lambda **wave: af.wavelengths([-0.05, 0, 0.05], **wave),
        lambda **wave: af.read_positions(path, columns=["x (mm)", "y (mm)", ""], **wave)[:, 0],
        lambda **wave: af.load(path, **wave).positions.reshape(3, -1)[:, 0],
    ]
    for read in readers:
        for frequency in (3430, 2.4):
            with pytest.warns(af.DesignWarning, match="frequency in hertz, and for sound in air pass speed=343"):
                read(frequency=frequency)
        assert np.allclose(read(frequency=3430, speed=343), [-0.5, 0, 0.5])


@pytest.mark.parametrize("fs", [8, 8000])
def test_a_band_in_kilohertz_gets_a_warning(fs):
    with pytest.warns(af.DesignWarning, match="multiply any kilohertz by 1000"):
        wideband_mvdr(MICROPHONES, 30, band=(0.5, 3), fs=fs, coords="azimuth")


def test_levels_in_db_given_to_a_filter_design_are_noticed():
    with pytest.warns(af.DesignWarning, match="desired falls to -40, which looks like a level in dB"):
        af.fir.firls(31, [0, 0.2, 0.4, 1], [0, 0, -40, -40])
    with pytest.warns(af.DesignWarning, match=r"deviation\[1\] = 60 is far above every desired gain"):
        af.fir.min_taps([0, 1000, 1500, 4000], [1, 0], [0.1, 60], fs=8000)


def test_a_call_in_azimuth_with_a_mask_that_is_not_is_noticed_and_its_remedy_works():
    rows = [(70, 90, -1)]
    with pytest.warns(af.DesignWarning, match='rings round \\+z.*pass coords="azimuth" to Mask'):
        af.fit_mask(RING, af.Mask(rows, beam=0), coords="azimuth", min_wng_db=0)
    for call in (af.phase_only, partial(af.thin, keep=7)):
        with pytest.warns(af.DesignWarning) as caught:
            call(RING, af.Mask(rows, beam=0), coords="azimuth", starts=1)
        assert "rings round +z" in str(caught[0].message)
    design = af.fit_mask(RING, af.Mask([(70, 290, -10)], beam=0, coords="azimuth"), coords="azimuth", min_wng_db=0)
    assert np.isclose(design.weights @ np.exp(2j * np.pi * RING[:, 0]), 1)


def test_a_mask_on_one_side_of_the_beam_is_said_not_to_be_mirrored():
    with pytest.warns(af.DesignWarning, match="rows are not mirrored, so add one"):
        af.fit_mask(16, af.Mask([(12, 90, -30)], beam=0))
    assert af.metrics(af.fit_mask(16, af.Mask([(-90, -12, -30), (12, 90, -30)], beam=0))).sll_db < -30
