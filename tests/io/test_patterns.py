import numpy as np
import pytest
from oracles import cosd, db

import arrayfilt as af

THETA = np.arange(-90, 91, 15)
LONG = '"Freq [GHz]","Phi [deg]","Theta [deg]","GainTotal []"\n' + "".join(
    f"{f},{phi},{theta},{f * (1 + phi) * (100 - abs(theta))}\n" for f in (2.4, 5) for phi in (0, 90) for theta in THETA
)
WIDE = "Theta [deg]," + ",".join(f"\"dB(GainTotal) [] - Freq='0.1GHz' Phi='{phi}deg'\"" for phi in (0, 90)) + "\n"
WIDE += "".join(f"{theta},{-abs(theta) / 10},{-abs(theta) / 5}\n" for theta in THETA)


@pytest.fixture
def read(tmp_path):
    def run(text, **options):
        (tmp_path / "pattern.txt").write_bytes(text.encode())
        return af.read_pattern(tmp_path / "pattern.txt", **options)

    return run


def planet(rows=360):
    def cut(name, peak, slope):
        return f"{name}\t360\n" + "".join(
            f"{a}\t{min(30, slope * abs((a - peak + 180) % 360 - 180)):.2f}\n" for a in range(rows)
        )

    return "NAME Test\nFREQUENCY 851\nGAIN 13.6 dBd\n" + cut("HORIZONTAL", 0, 0.1) + cut("VERTICAL", 4, 0.5)


def test_a_cst_export(read):
    heading = (
        "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dB    ]   Abs(Theta)[dB    ]  Phase(Theta)[deg.]  Ax.Ratio[dB    ]  \r\n"
    )
    rows = "".join(
        f"{a:8.3f}   90.000   {max(-200, 1 - 2 * abs(a - 5)):.3e}   -2.000e+02   12.000   4.0e+01  \r\n"
        for a in range(-180, 180)
    )
    table = read(heading + "-" * 90 + "\r\n" + rows)
    assert (len(table), table.db.max(), table.db.min()) == pytest.approx((360, 1, -200))
    assert af.metrics(table)[["peak_deg", "hpbw_deg"]].tolist() == pytest.approx([5, 3.0103], abs=1e-4)


def test_a_planet_file_holds_losses_and_its_lobes_cross_zero(read):
    for cut, figures in (("vertical", [4, 12.041]), ("Horizontal", [0, 60.206])):
        assert af.metrics(read(planet(), cut=cut))[["peak_deg", "hpbw_deg"]].tolist() == pytest.approx(
            figures, abs=1e-3
        )
    with pytest.raises(ValueError, match="announces 360 rows, and 200 follow"):
        read(planet(200), cut="vertical")


@pytest.mark.parametrize("cut", [{"freq": 5, "phi": 90}, "Freq=5GHz Phi=90deg", "phi=90, freq=5000MHz"])
def test_hfss_gain_without_db_is_power(read, cut):
    np.testing.assert_allclose(read(LONG, cut=cut).magnitude ** 2, 5 * 91 * (100 - np.abs(THETA)))


@pytest.mark.parametrize("cut", [90, "90", "Phi='90deg'", "dB(GainTotal) [] - Freq='0.1GHz' Phi='90deg'"])
def test_a_wide_hfss_table(read, cut):
    np.testing.assert_allclose(read(WIDE, cut=cut).db, -np.abs(THETA) / 5, atol=1e-12)


def test_two_half_cuts_join(read):
    text = "phi,theta,gain_db\n" + "".join(
        f"{phi},{theta},{-theta / (10 + phi)}\n" for phi in (0, 180) for theta in (0, 95)
    )
    np.testing.assert_allclose(read(text, cut=[0, 180])[["angle", "db"]], [[-95, -0.5], [0, 0], [95, -9.5]], atol=1e-12)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG, "4 cuts.*Freq=2.4GHz Phi=0deg.*Freq=5GHz Phi=90deg"),
        (planet(), "'horizontal'; 'vertical'"),
        ("angle,gain\n0,4\n30,2\n", "'gain'.*level_unit="),
        ("0 1\n30 0.5\n", "level_unit="),
        ("angle,db\n0,0\n1.5,-3\n", "angle_unit="),
        ("angle,db\n0,0\n30,-3\n0,-1\n30,-5\n", "line 4.*comes again"),
    ],
    ids=range(6),
)
def test_doubtful_files_name_the_remedy(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_saved_pattern_table_gives_its_design_back(read):
    design = af.chebyshev(10, -25, coords="axis").steer(70)
    np.testing.assert_allclose(af.wls(10, read(af.pattern(design, 181).to_csv())), design.weights, atol=1e-10)


def test_a_read_table_serves_as_element_and_as_target(read):
    table = read(
        "Angle (deg);Gain (dBi);Remarks\n"
        + "".join(f"{a};{db(cosd(a / 2)):.6f};ok\n" for a in range(360)).replace(".", ",")
    )
    np.testing.assert_allclose(af.freqz([1], [-60, 45], element=table)[1], cosd([30, 22.5]), atol=1e-6)
    np.testing.assert_allclose(af.orthosynthesis(9, table), af.orthosynthesis(9, lambda a: cosd(a / 2)), atol=1e-4)
    assert af.wls(9, table).info["normalized_error"] < 1e-3
    assert af.plot(table).get_xlim()[0] < -170


@pytest.mark.parametrize(
    ("text", "cut", "magnitude"),
    [
        ("Azimuth angle (deg),Real part,Imag part\n0,3,4\n10,0,2\n", None, [5, 2]),
        ("Theta [deg],re(rETheta) [V],im(rETheta) [V]\n0,3,4\n10,0,2\n", None, [5, 2]),
        ("Theta [deg],dB(GainPhi) [],dB(GainTotal) []\n0,-20,0\n10,-40,-20\n", None, [1, 0.1]),
        ("Theta [deg],dB(GainPhi) [],dB(GainTotal) []\n0,-20,0\n10,-40,-20\n", "dB(GainPhi)", [0.1, 0.01]),
        ("HORIZONTAL 2\n0 0\n180 0.5\n", None, [1, 10**-0.025]),
    ],
)
def test_the_right_columns_give_the_level(read, text, cut, magnitude):
    np.testing.assert_allclose(read(text, cut=cut).magnitude, magnitude)
