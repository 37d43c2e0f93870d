import io
import json
import os
import struct
import zipfile
import zlib

import numpy as np
import openpyxl
import pytest
import scipy.io
from oracles import ROOT, cosd
from slow_cases import slow_except

import arrayfilt as af
from arrayfilt.io import _files
from arrayfilt.io.formats import _mat_variables

FEED = "Element,x (mm),Amplitude [dB],Phase (deg)\n1,-22.5,-6.5,-120.25\n2,-7.5,0,-40.5\n3,7.5,-0.25,40\n"
FEED_WEIGHTS = 10 ** (np.array([-6.5, 0, -0.25]) / 20) * np.exp(1j * np.radians([-120.25, -40.5, 40]))
SUFFIXES = [".csv", ".json", ".mat", ".xlsx"]


@pytest.fixture
def load(tmp_path):
    def run(content, name="file.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return af.load(tmp_path / name, **options)

    return run


def mat(**variables):
    buffer = io.BytesIO()
    scipy.io.savemat(buffer, variables, do_compression=True)
    return buffer.getvalue()


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("seed", range(12))
def test_round_trips_keep_every_bit(tmp_path, seed, suffix):
    rng = np.random.default_rng(seed)
    n = [1, 2, 7, 30][seed % 4]
    weights = (rng.normal(size=n) + 1j * rng.normal(size=n) * (seed % 3 > 0)) * 10 ** rng.uniform(-20, 20)
    weights[1:2] = 0
    design = af.Design(
        weights, rng.uniform(0, 9, (n, 2) if seed > 7 else n), coords=["broadside", "axis", "u"][seed % 3]
    )
    af.save(design, tmp_path / f"a{suffix}")
    loaded = af.load(tmp_path / f"a{suffix}")
    assert (loaded.coords, loaded.weights.dtype) == (design.coords, design.weights.dtype)
    np.testing.assert_allclose(loaded.weights, design.weights, rtol=1e-15 * (suffix == ".xlsx"), atol=0)
    np.testing.assert_allclose(loaded.positions, design.positions, rtol=0, atol=1e-14 * (suffix == ".xlsx"))


@pytest.mark.parametrize("suffix", SUFFIXES[1:])
def test_the_whole_design_comes_back(tmp_path, suffix):
    mask = af.Mask([(-90, -14, (-30, -20)), (14, 90, lambda a: -20 - a / 10), (2, 4, None, -6)], beam=0)
    for design in (af.fit_mask(12, mask, element=lambda a: cosd(a)), af.orthosynthesis(12, af.targets.cosecant(8, 50))):
        af.save(design, tmp_path / f"a{suffix}")
        loaded = af.load(tmp_path / f"a{suffix}")
        assert loaded.method == design.method and type(loaded.spec) is type(design.spec)
        np.testing.assert_equal(dict(loaded.info), dict(design.info))
        np.testing.assert_allclose(af.metrics(loaded), af.metrics(design), atol=1e-4)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_files_of_format_version_1_still_open(suffix):
    design = af.load(ROOT / "tests" / "data" / f"version1{suffix}")
    np.testing.assert_allclose(design.weights, [0.5j, 1, 0.5], atol=1e-15)
    assert (design.positions.tolist(), design.coords) == ([-0.75, -0.25, 0.75], "axis")
    if suffix != ".csv":
        assert design.element(45.0) == 0.5 and design.info["margin_db"] == 1.5
        assert repr(design.spec) == "Mask([(0, 40, (-20, -10)), (80, 85, None, -6)], beam=90, coords='axis')"


def test_edited_weights_lose_the_saved_figures_and_a_newer_version_is_refused(load):
    record = json.loads((ROOT / "tests" / "data" / "version1.json").read_text())
    assert not load(json.dumps(record | {"real": [0, 1, 0.6]}), "a.json").info
    with pytest.raises(ValueError, match=r"version 3.*upgrade"):
        load(json.dumps(record | {"version": 3}), "a.json")


def test_text_in_a_workbook_is_never_a_formula(tmp_path, load):
    record = json.loads((ROOT / "tests" / "data" / "version1.json").read_text())
    af.save(load(json.dumps(record | {"method": "=1+1"}), "a.json"), tmp_path / "a.xlsx")
    assert all(
        cell.data_type != "f" for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row
    )
    assert af.load(tmp_path / "a.xlsx").method == "=1+1"


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError("disk full")

    af.save([1, 2], tmp_path / "a.csv")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(OSError, match="disk full"):
        af.save([3, 4], tmp_path / "a.csv")
    assert af.load(tmp_path / "a.csv").weights.tolist() == [1, 2]
    assert len(list(tmp_path.iterdir())) == 1


def test_csv_warns_that_it_drops_the_element(tmp_path):
    with pytest.warns(af.DesignWarning, match="element"):
        af.save(af.Design([1, 2], element=cosd), tmp_path / "a.csv")


FORMS = {
    "clean": FEED,
    "bom": FEED.encode("utf-8-sig"),
    "utf-16": FEED.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": FEED.encode("utf-16-be"),
    "code page": ("Réseau n° 1\n" + FEED.replace("deg", "°")).encode("cp1252"),
    "decimal commas": FEED.replace(",", ";").replace(".", ","),
    "quoted decimal commas": "\n".join(
        '"' + line.replace(",", '";"').replace(".", ",").replace(";", ",") + '"' for line in FEED.splitlines()
    ),
    "spaces": FEED.replace(",", "   "),
    "comma and space": FEED.replace(",", ", "),
    "title and empty rows": "Feed, rev 2\nFrequency,10\n\n" + FEED.replace("\n", "\n,,,\n\n"),
    "upper case": FEED.upper(),
    "typographic minus": FEED.replace("-", "\u2212"),
    "units row": FEED.replace("x (mm),Amplitude [dB],Phase (deg)", "x,Amplitude,Phase\n-,mm,dB,deg"),
    "suffixes": FEED.replace("x (mm),Amplitude [dB],Phase (deg)", "x_mm,amplitude_db,phase_deg"),
    "commented heading": "# " + FEED,
}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_people_save_them(load, form):
    design = load(FORMS[form], frequency=299_792_458.0 / 0.03)
    np.testing.assert_allclose(design.weights, FEED_WEIGHTS, rtol=1e-14)
    np.testing.assert_allclose(design.positions, [-0.5, 0, 0.5], atol=1e-14)


@pytest.mark.parametrize(
    ("text", "name", "taps"),
    [
        ("0.5\n-1\n2e-1\n", "a.txt", [0.5, -1, 0.2]),
        ("0.5, -1, 0.2\n", "a.csv", [0.5, -1, 0.2]),
        ("Low-pass taps\n0,5\n-1\n0,2\n", "a.txt", [0.5, -1, 0.2]),
        ("h = [0.5 -1 ...\n 0.2];\n", "a.m", [0.5, -1, 0.2]),
        ("1+2i\n3 - 0.5i\n-2i\n", "a.txt", [1 + 2j, 3 - 0.5j, -2j]),
        ("[0.5, -1]", "a.json", [0.5, -1]),
        ("% Filter\nNumerator:\n 0.5  \n-1   \n", "a.fcf", [0.5, -1]),
        (
            "% Coefficient Format: Hexadecimal\nNumerator:\n3f854ef5371797d4\nbff0000000000000\n",
            "a.fcf",
            [0.010404506438998519, -1],
        ),
        (mat(Num=[[0.5, -1, 0.2]]), "a.mat", [0.5, -1, 0.2]),
        ("Source,Magnitude,Phase\nP1:1,4W,180deg\nP2:1,1W,0deg\n", "a.csv", [1, -2]),
        ("element,amplitude,phase_rad\n2,1,0\n1,2,3.141592653589793\n", "a.csv", [1, -2]),
        ("Name,Amplitude,Phase (deg),Note\nA,1,0\nB,2,0,edge\n", "a.csv", [2, 1]),
        ("Port,Magnitude\n2,1W\n1,250mW\n", "a.csv", [1, 0.5]),
        (mat(w=[1, 2j]), "a.mat", [2j, 1]),
    ],
    ids=range(14),
)
def test_taps_and_exports(load, text, name, taps):
    np.testing.assert_allclose(load(text, name).taps, taps, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (FEED, "a.csv", r"'x \(mm\)'.*frequency="),
        ("amplitude,phase\n1,0.5\n1,3\n", "a.csv", "'phase'.*phase_unit="),
        ("amplitude,phase\n0,0\n-3,30\n", "a.csv", "'amplitude'.*amplitude_unit="),
        ("amplitude;phase\n1,250;0\n1;30\n", "a.csv", "line 2.*decimal="),
        ("0,5\n1,25\n", "a.txt", "line 1.*decimal="),
        ("1.0 20.0\n0.5 40.0\n", "a.txt", "columns="),
        ("amplitude,phase_deg\n,20\n1,30\n", "a.csv", "line 2.*missing"),
        ("amplitude,phase_deg\n#DIV/0!,20\n1,30\n", "a.csv", "line 2.*not a number"),
        ("0.5x\n1\n2\n", "a.txt", "line 1.*not a number"),
        ("amplitude,real,imag\n1,1,0\n0.5,1,0\n", "a.csv", "line 3.*disagrees"),
        ("Source,Magnitude,Phase\nP1:1,0.5 *drive,10deg\n", "a.csv", "line 2.*variable 'drive'"),
        ("Numerator:\n1\nDenominator:\n1\n0.5\n", "a.fcf", "line 3"),
        (mat(Hd={"a": [1, 2]}), "a.mat", "no plain vector"),
        (mat(one=[1, 2], two=[3, 4]), "a.mat", "one, two.*variable="),
        ("", "a.csv", "empty"),
        ("Source,Magnitude,Phase\nP1,1W\nP2,0.5W,45deg\n", "a.csv", "line 2.*missing"),
        ("0.1 0.2 0.3\n0.4\n", "a.txt", "line"),
        ("#N/A\n0.2\n0.1\n", "a.txt", "line 1"),
        ("b = [1 2 1];\na = [1 -0.5 0.2];", "a.m", "one whole list"),
        ("[1 0; 0.5 90; 1 180]", "a.m", "columns="),
        ("[1. 2. ... 8. 9.]", "a.txt", "not a number"),
        ("Element,Amplitude\n1,1\n2,0.5\nSum,1.5\n", "a.csv", "line 4"),
        ("Amplitude,Phase (deg)\n-6.0,0\n0.01,0\n", "a.csv", "amplitude_unit="),
        ("% Filter Length : 3\nNumerator:\n1\n2\n", "a.fcf", "announces 3"),
        (mat(weights=np.ones((3, 3)), positions=[0, 1, 2]), "a.mat", "weights has shape"),
    ],
    ids=range(25),
)
def test_doubtful_files_name_the_place_and_the_remedy(load, text, name, message):
    with pytest.raises(ValueError, match=message):
        load(text, name)


def test_a_workbook_with_several_tables_or_uncalculated_formulas(tmp_path):
    book = openpyxl.Workbook()
    for name, values in (("low", [1, 2]), ("high", [1, "=A2*2", 3])):
        sheet = book.create_sheet(name)
        for value in ["taps", *values]:
            sheet.append([value])
    book.save(tmp_path / "a.xlsx")
    assert af.load(tmp_path / "a.xlsx", sheet="low").taps.tolist() == [1, 2]
    for sheet, message in ((None, "'low', 'high'.*sheet="), ("high", "line 3")):
        with pytest.raises(ValueError, match=message):
            af.load(tmp_path / "a.xlsx", sheet=sheet)


def test_keywords_settle_doubts(load):
    assert load("0,5\n1,25\n", decimal=",").taps.tolist() == [0.5, 1.25]
    np.testing.assert_allclose(load("1 90\n2 0\n", columns=["amplitude", "phase"]).weights, [1j, 2], atol=1e-15)
    np.testing.assert_allclose(
        load("amp,phase\n-20,1\n", amplitude_unit="db", phase_unit="rad").weights, [0.1 * np.exp(1j)]
    )


def test_the_size_limit_counts_unpacked_bytes(load, monkeypatch):
    monkeypatch.setattr(_files, "MAX_BYTES", 10_000)
    monkeypatch.setattr(_mat_variables, "MAX_BYTES", 10_000)
    archive, packed = io.BytesIO(), zlib.compress(bytes(100_000))
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as book:
        book.writestr("xl/workbook.xml", bytes(100_000))
    bomb = mat() + struct.pack("<II", 15, len(packed)) + packed
    for content, name in (("1\n" * 6000, "a.txt"), (archive.getvalue(), "a.xlsx"), (bomb, "a.mat")):
        with pytest.raises(ValueError, match="larger than the limit"):
            load(content, name)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("suffix", slow_except(SUFFIXES, ".csv", ".json", ".mat"))
def test_damaged_files_load_or_raise_value_error(load, suffix):
    whole, rng, refused = (ROOT / "tests" / "data" / f"version1{suffix}").read_bytes(), np.random.default_rng(0), 0
    for trial in range(200):
        damaged, place = bytearray(whole), int(rng.integers(len(whole)))
        damaged[place : place + 1 if trial % 4 else None] = bytes([rng.integers(256)])
        try:
            assert np.isfinite(load(bytes(damaged), f"a{suffix}").weights).all()
        except ValueError:
            refused += 1
    assert refused > 40
