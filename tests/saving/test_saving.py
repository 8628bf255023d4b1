"""A loaded fit is the fit that was saved, in this release and every later one."""

import json
import math
import warnings

import h5py
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from saving.cases import CASES, answers, counts, small_fit
from support import ROOT

import companion as cp
from companion.models.gamma_process.guess import TabulatedGuess, clock

FORMAT_1 = ROOT / "tests/saving/format_1"


@pytest.mark.parametrize("name", CASES)
def test_a_loaded_fit_plans_exactly_as_the_original(name, tmp_path):
    fit = small_fit(name)
    fit.save(tmp_path / "once.nc")
    cp.load(tmp_path / "once.nc").save(tmp_path / "twice.nc")
    loaded = cp.load(tmp_path / "twice.nc")
    xr.testing.assert_identical(loaded.posterior, fit.posterior)
    assert answers(name, loaded) == answers(name, fit)
    with warnings.catch_warnings(action="ignore"):
        ours, original = (CASES[name][2](each) for each in (loaded, fit))
    pd.testing.assert_frame_equal(ours.curve, original.curve, check_exact=True)
    assert (ours.notes, loaded.seed) == (original.notes, 2**70)
    assert (loaded.records.reading, repr(loaded.records)) == (
        fit.records.reading,
        repr(fit.records),
    )
    assert loaded.model == fit.model or "guess" in name


@pytest.mark.parametrize("name", CASES)
def test_format_1_still_opens(name):
    expected = json.loads((FORMAT_1 / "answers.json").read_text())[name]
    found = answers(name, cp.load(FORMAT_1 / f"{name}.nc"))
    assert found.pop("numbers") == pytest.approx(expected.pop("numbers"), rel=1e-4)
    assert found == expected


def test_arviz_reads_the_file():
    import arviz_stats

    with xr.open_datatree(FORMAT_1 / "weibull.nc") as tree:
        mean = arviz_stats.summary(tree, var_names="shape", round_to="none")["mean"]["shape"]
    assert mean == pytest.approx(cp.load(FORMAT_1 / "weibull.nc").posterior["shape"].mean())


def test_a_failed_save_leaves_the_earlier_file(tmp_path, monkeypatch):
    fit, path = cp.load(FORMAT_1 / "weibull.nc"), tmp_path / "fit.nc"
    path.write_bytes(b"earlier")

    def interrupted(tree, partial, **_):
        partial.write_bytes(b"half")
        raise KeyboardInterrupt

    monkeypatch.setattr(xr.DataTree, "to_netcdf", interrupted)
    with pytest.raises(KeyboardInterrupt):
        fit.save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"earlier"]


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [
        ("bayesmaint_format", 2, "format 2, and this release reads up to 1"),
        ("bayesmaint_format", None, "not a saved fit"),
        ("model", '{"kind": "eval", "arguments": {}}', "model eval, which is not known"),
    ],
)
def test_other_files_are_refused(attribute, value, message, tmp_path):
    (path := tmp_path / "fit.nc").write_bytes((FORMAT_1 / "weibull.nc").read_bytes())
    with h5py.File(path, "r+") as file:
        del file.attrs[attribute]
        file.attrs.update({} if value is None else {attribute: value})
    with pytest.raises(cp.DataError, match=message):
        cp.load(path)


def test_saved_terms_are_not_run(tmp_path):
    (path := tmp_path / "fit.nc").write_bytes((FORMAT_1 / "weibull.nc").read_bytes())
    with h5py.File(path, "r+") as file:
        about = json.loads(file["observed_data"].attrs["records"])
        about["terms"] = [f"I(open('{tmp_path.as_posix()}/ran', 'w'))"]
        file["observed_data"].attrs["records"] = json.dumps(about)
    with pytest.raises(cp.DataError, match="may use only columns"):
        cp.load(path)
    assert not (tmp_path / "ran").exists()


@pytest.mark.parametrize("size", [0, 5000])
def test_a_cut_file_is_refused(size, tmp_path):
    (tmp_path / "fit.nc").write_bytes((FORMAT_1 / "weibull.nc").read_bytes()[:size])
    with pytest.raises(cp.DataError, match="damaged"):
        cp.load(tmp_path / "fit.nc")


@pytest.mark.parametrize(
    ("guess", "error"),
    [(lambda t: 3 + 2 * t**1.5, 1e-9), (lambda t: math.expm1(t / 900), 1e-4), (np.log1p, 1e-5)],
)
def test_the_table_of_a_guess_follows_it(guess, error):
    records, ages = counts(), np.geomspace(0.1, 3000, 999)
    table = TabulatedGuess.of(guess, records)
    assert clock(table, ages) == pytest.approx(clock(guess, ages), rel=error)
    assert (clock(table, records.stop) == clock(guess, records.stop)).all()


def test_a_guess_is_refused_only_where_it_fails():
    table = TabulatedGuess.of(lambda t: t * (2000 - t), counts())
    assert table(np.array([900.0])) == pytest.approx(900 * 1100, rel=1e-4)
    with pytest.raises(ValueError, match="fails by age 1100"):
        clock(table, np.array([1100.0]))
