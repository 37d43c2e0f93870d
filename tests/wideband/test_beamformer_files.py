"""Files of a beamformer. tests/data/beamformer.* must never be regenerated."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from oracles import ROOT
from scipy.io import loadmat, savemat

import arrayfilt as af
from arrayfilt.model._setup import checked_setup
from arrayfilt.wideband import Beamformer
from arrayfilt.wideband._beamformer import new_beamformer

DATA = ROOT / "tests" / "data"
FORMATS = ["json", "mat", "xlsx", "csv"]
SETTINGS = {"fs": 8000.0, "speed": 340.0, "delay": 1.5, "coords": "azimuth", "band": (300.0, 3400.0)}
MASK = af.Mask([(100, 320, -6)], beam=30, coords="azimuth")


def sample():
    """What the files in tests/data hold."""
    taps = np.arange(-4, 8).reshape(3, 4) / 7
    positions = np.array([[0.02, 0], [-0.02, 0.03], [-0.02, -0.03]])
    beams = ((np.radians(30), np.radians(30)),)
    setup = checked_setup(positions, 4, **SETTINGS)
    return new_beamformer("fit_mask", taps, setup, spec=MASK, info={"margin_db": 1.5}, beams=beams)


def assert_same(loaded, saved, suffix):
    for name in ("taps", "positions"):
        np.testing.assert_allclose(getattr(loaded, name), getattr(saved, name), rtol=1e-15 * (suffix == "xlsx"))
    assert {name: getattr(loaded, name) for name in SETTINGS} == {name: getattr(saved, name) for name in SETTINGS}
    if suffix != "csv":
        assert (loaded.method, loaded.info, repr(loaded.spec)) == (saved.method, saved.info, repr(saved.spec))


@pytest.mark.parametrize("suffix", [*FORMATS, "pickle"])
def test_the_stored_files_open_whole(suffix):
    path = DATA / f"beamformer.{suffix}"
    loaded = pickle.loads(path.read_bytes()) if suffix == "pickle" else af.load(path)
    assert_same(loaded, sample(), suffix)
    gain_db = 20 * np.log10(abs(af.freqz(sample().at(1000), [30])[1][0]))
    assert af.metrics(loaded, frequencies=1000).gain_db.item() == pytest.approx(gain_db)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("shape", "numtaps"), [((1,), 3), ((2,), 1), ((3,), 3), ((2, 2), 2), ((4, 3), 5)])
def test_every_layout_comes_back(tmp_path, suffix, shape, numtaps):
    rng = np.random.default_rng(0)
    saved = Beamformer(rng.normal(size=(shape[0], numtaps)), rng.uniform(0, 0.1, shape), fs=44_100, speed=1481.5)
    af.save(saved, tmp_path / f"b.{suffix}")
    assert_same(af.load(tmp_path / f"b.{suffix}"), saved, suffix)


@pytest.mark.slow
@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize("shape", [(32, 512), (2, 4000)])
def test_long_filters_come_back(tmp_path, suffix, shape):
    saved = Beamformer(np.random.default_rng(0).normal(size=shape), 0.02 * np.arange(shape[0]), fs=48_000)
    af.save(saved, tmp_path / f"b.{suffix}")
    assert_same(af.load(tmp_path / f"b.{suffix}"), saved, suffix)


def test_an_edit_in_matlab_is_kept_and_drops_the_figures(tmp_path):
    variables = {name: value for name, value in loadmat(DATA / "beamformer.mat").items() if name[0] != "_"}
    savemat(tmp_path / "b.mat", variables | {"taps": -variables["taps"], "speed": 1500})
    loaded = af.load(tmp_path / "b.mat")
    np.testing.assert_array_equal(loaded.taps, -sample().taps)
    assert (loaded.speed, loaded.info) == (1500, {})


def test_a_sorted_table_with_decimal_commas_keeps_the_order_of_the_channels(tmp_path):
    table = pd.read_csv(DATA / "beamformer.csv", dtype=str).replace(r"\.", ",", regex=True)
    table[::-1].to_csv(tmp_path / "b.csv", sep=";", index=False)
    assert_same(af.load(tmp_path / "b.csv"), sample(), "csv")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda table: table.drop(columns="tap_1"), "one column tap_1"),
        (lambda table: table.drop(columns="fs"), "one column fs"),
        (lambda table: table.assign(fs=[8000, 8000, 16_000]), "differs between sensors"),
        (lambda table: table.assign(sensor=0), "same sensor"),
        (lambda table: table.rename(columns={"x_m": "x_mm"}), "convert it to m"),
        (lambda table: table.assign(beams="[1 2 3]"), "remove the column"),
    ],
)
def test_a_damaged_table_is_refused(tmp_path, edit, message):
    edit(pd.read_csv(DATA / "beamformer.csv")).to_csv(tmp_path / "b.csv", index=False)
    with pytest.raises(ValueError, match=message):
        af.load(tmp_path / "b.csv")


@pytest.mark.parametrize("key", ["taps", "positions", "fs", "band", "info", "beams", "fingerprint", "version"])
def test_a_record_that_lacks_a_field_is_refused(tmp_path, key):
    record = json.loads((DATA / "beamformer.json").read_text())
    del record[key]
    (tmp_path / "b.json").write_text(json.dumps(record))
    with pytest.raises(ValueError, match=key):
        af.load(tmp_path / "b.json")
