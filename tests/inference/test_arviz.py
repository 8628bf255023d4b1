"""ArviZ itself, of whichever line is installed, reads a fit and finds the same figures."""

import tracemalloc
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import companion as cp
from companion.inference import saving as files


@pytest.fixture(scope="module")
def az():
    with warnings.catch_warnings(action="ignore"):  # 0.23 announces 1.0
        return pytest.importorskip("arviz")


@pytest.fixture(scope="module")
def sticky():
    """Each draw is followed by three that are all but the same, so the efficiency is low."""
    lives = cp.read_lifetimes(pd.DataFrame({"time": np.linspace(1, 9, 20)}))
    fit = cp.WeibullPH("gamma").fit(lives, seed=1)
    draws = np.arange(1000)
    moving = 0.99 * fit.posterior.isel(draw=draws // 4).assign_coords(draw=draws)
    return replace(fit, posterior=moving + 0.01 * fit.posterior)


def test_loo_of_the_tree_and_of_the_file(az, sticky, tmp_path):
    sticky.save(tmp_path / "fit.nc")
    ours = cp.loo(sticky).pointwise
    for data in (sticky.to_arviz(), az.from_netcdf(tmp_path / "fit.nc")):
        theirs = az.loo(data, pointwise=True)
        each = theirs.loo_i if az.__version__.startswith("0.") else theirs.elpd_i
        # 0.23 rounds the length of the tail up, and 1.x down.
        assert each.to_numpy() == pytest.approx(ours["elpd"].to_numpy(), abs=1e-3)


def test_the_pareto_tail_follows_the_efficiency(sticky):
    import arviz_stats

    theirs = arviz_stats.loo(sticky.to_arviz(), pointwise=True).pareto_k.to_numpy()
    assert cp.loo(sticky).pointwise["pareto_k"].to_numpy() == pytest.approx(theirs)


def test_the_tree_is_a_datatree_throughout(sticky):
    tree = sticky.to_arviz()
    assert list(tree.children) == ["posterior", "log_likelihood"]
    assert all(isinstance(x, xr.DataTree) for x in (tree, tree.posterior, tree["log_likelihood"]))
    assert tree.posterior.to_dataset().identical(sticky.posterior)


def test_summary_has_arvizs_figures(az, sticky):
    odd = replace(sticky, posterior=sticky.posterior.isel(draw=slice(101)))
    ours, shape = odd.summary().loc["shape"], odd.posterior[["shape"]]
    tail = az.ess(shape, method="tail", prob=(0.05, 0.95))
    theirs = [x["shape"].item() for x in (az.rhat(shape), az.ess(shape), tail, az.mcse(shape))]
    assert ours[["r_hat", "ess_bulk", "ess_tail", "mcse"]].tolist() == pytest.approx(theirs)


@pytest.mark.parametrize(
    ("limit", "asked", "saved"),
    [(80_000, None, True), (79_999, None, False), (0, True, True), (80_000, False, False)],
)
def test_a_large_log_likelihood_is_saved_only_if_asked_for(
    limit, asked, saved, sticky, tmp_path, monkeypatch
):
    monkeypatch.setattr(files, "_MOST_POINTWISE", limit)
    sticky.save(tmp_path / "fit.nc", log_likelihood=asked)
    with xr.open_datatree(tmp_path / "fit.nc") as tree:
        assert ("log_likelihood" in tree.children) == saved


def test_load_does_not_read_the_log_likelihood(tmp_path):
    lives = cp.read_lifetimes(pd.DataFrame({"time": [2, 3, 5], "n": 200}), count="n")
    cp.WeibullPH().fit(lives, seed=1).save(path := tmp_path / "fit.nc")
    tracemalloc.start()
    try:
        cp.load(path)
        assert tracemalloc.get_traced_memory()[1] < path.stat().st_size / 4
    finally:
        tracemalloc.stop()
