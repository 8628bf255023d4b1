"""A batch gives the draws of a serial run on any executor, and survives a job that fails."""

import multiprocessing
import pickle
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest

import companion as cp
from companion.inference.tasks import run_tasks
from companion.models.gamma_process.guess import TabulatedGuess
from studies import coverage

FRAME = pd.DataFrame(
    {"time": [9, 14, 30, 21, 60, 41, 17, 35], "site": list("aabbccab"), "load": range(1, 9)}
)
LIVES = cp.read_lifetimes(FRAME, covariates=["site", "center(log(load))"])
PLAIN = cp.read_lifetimes(FRAME)
COUNTS = cp.read_counts(pd.DataFrame({"unit": [1, 2], "start": 0, "stop": [4, 9], "count": [3, 5]}))
RUNS = cp.read_inspections(
    pd.DataFrame({"section": [1, 1, 2, 2], "tonnage": [0, 9] * 2, "value": [1, 1.5, 1.1, 1.7]})
)
JOBS = {
    "lives": (cp.WeibullPH(effects={"site[T.b]": cp.Normal(0, 1)}), LIVES),
    ("counts", 2): (cp.GammaProcess(guess=TabulatedGuess.of(np.sqrt, COUNTS)), COUNTS),
    3.5: (cp.TrackGeometry(noise_variance=0.01, spatial_variance=0.01), RUNS),
}
LAMBDA = {"lambda": (cp.GammaProcess(guess=lambda age: age, confidence=1), COUNTS)}

pytestmark = pytest.mark.filterwarnings("ignore::companion.ConvergenceWarning")


@pytest.fixture(scope="module")
def serial(seed):
    with ThreadPoolExecutor(1) as one_thread:
        return cp.fit_many(JOBS, executor=one_thread, seed=seed)


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        yield pool


def assert_same(fits, others):
    assert list(fits) == list(others) == list(JOBS)
    assert all(fits[name].posterior.identical(others[name].posterior) for name in JOBS)


def test_threads_give_the_serial_draws(serial, seed):
    assert_same(cp.fit_many(JOBS, seed=seed), serial)


def test_a_seed_depends_on_the_name_and_not_on_the_company(serial, seed):
    fits = cp.fit_many({"twin": JOBS["lives"], "lives": JOBS["lives"]}, seed=seed)
    assert fits["twin"].seed != fits["lives"].seed == serial["lives"].seed
    model, records = JOBS["lives"]
    assert model.fit(records, seed=fits["twin"].seed).posterior.identical(fits["twin"].posterior)


def test_processes_give_the_serial_draws_and_refuse_a_lambda_alone(serial, processes, seed):
    with pytest.warns(RuntimeWarning, match="'lambda': .* define that at the top of a module"):
        fits = cp.fit_many(LAMBDA | JOBS, executor=processes, seed=seed)
    assert_same(fits, serial)


def test_dask_gives_the_serial_draws(serial, seed):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        jobs = {"wrong": (cp.WeibullPH(), COUNTS)} | JOBS
        with pytest.warns(RuntimeWarning, match="'wrong': TypeError"):
            assert_same(cp.fit_many(jobs, executor=client.get_executor(), seed=seed), serial)
        with pytest.raises(TypeError, match="get_executor"):
            cp.fit_many(JOBS, executor=client)


def test_fits_forecast_alike_after_pickling(serial):
    copies = pickle.loads(pickle.dumps(serial))
    assert_same(copies, serial)
    for name, covariates in [("lives", {"site": "c", "load": 2}), (("counts", 2), None)]:
        ours, theirs = (fits[name].forecast(covariates=covariates) for fits in (serial, copies))
        assert np.array_equal(ours.cumulative_hazard([3, 20]), theirs.cumulative_hazard([3, 20]))


def test_a_failure_is_named_and_the_rest_are_kept():
    jobs = {"bad": (cp.MonotoneHazard(grid=[1, 2]), PLAIN), "good": (cp.WeibullPH(), PLAIN)}
    with pytest.warns(RuntimeWarning, match="'bad': DataError: The grid ends at 2"):
        fits = cp.fit_many(jobs)
    assert cp.compare(fits).index.tolist() == ["good"]
    assert isinstance(fits.errors["bad"], cp.DataError)
    with pytest.raises(KeyError, match="The grid ends"):
        fits["bad"]


def test_doubts_are_named():
    with pytest.warns(cp.ConvergenceWarning, match="'short'"):
        cp.fit_many({"short": (cp.WeibullPH(), PLAIN)}, draws=20)
    with pytest.warns(cp.DataWarning, match="'new': There is no failure"):
        cp.fit_many({"new": (cp.WeibullPH(shape=1), cp.read_lifetimes(FRAME.assign(event=0)))})


@pytest.mark.parametrize("jobs", [[JOBS["lives"]], {"a": cp.WeibullPH()}, {"a": (PLAIN, PLAIN)}])
def test_jobs_must_be_named_pairs(jobs):
    with pytest.raises(TypeError, match="dict from names to pairs"):
        cp.fit_many(jobs)


def test_an_executor_that_refuses_is_reported():
    (closed := ThreadPoolExecutor(1)).shutdown()
    with pytest.warns(RuntimeWarning, match="after shutdown"):
        assert list(cp.fit_many(JOBS, executor=closed).errors) == list(JOBS)


def test_ctrl_c_cancels_what_is_pending():
    begun, submitted, released = [], threading.Event(), threading.Event()

    def interrupt():
        submitted.wait(30)
        signal.raise_signal(signal.SIGINT)
        released.wait(30)

    class Tasks(dict):
        def items(self):
            yield from super().items()
            submitted.set()

    tasks = Tasks({"first": interrupt} | {n: partial(begun.append, n) for n in range(5)})
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            run_tasks(tasks, pool)
        released.set()
    assert not begun


def test_random_splits_are_the_same_on_processes_and_survive_a_failure(processes, seed):
    splits = partial(cp.random_splits, records=LIVES, held_out=2, splits=2, draws=300, seed=seed)
    good = {"good": cp.WeibullPH()}
    bad = {"bad": replace(good["good"], effects={"speed": 0})}
    with pytest.warns(RuntimeWarning, match="bad in split 1"):
        scores = splits(bad | good, executor=processes)
    assert scores["bad"].isna().all()
    assert scores[["good"]].equals(splits(good))
    with pytest.raises(ValueError, match="speed"):
        splits(bad)


def test_the_coverage_study_keeps_its_order(monkeypatch):
    monkeypatch.setattr(coverage, "interval", lambda *job: {"job": job})
    assert coverage.intervals(2)["job"].tolist()[2:4] == [(1, "dirichlet"), (2, "none")]
