"""Names that the docstring examples use, and fixtures for all tests."""

import signal
from collections.abc import Iterator
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import companion as cp

matplotlib.use("Agg")
ROOT = Path(__file__).parent


@pytest.fixture(scope="session")
def tools() -> cp.Lifetimes:
    """The 24 machine tools."""
    terms = ["log(speed)", "log(feed)", "log(depth)"]
    return cp.read_lifetimes(
        ROOT / "data/machine_tools.csv", time="life", unit="tool", covariates=terms
    )


@pytest.fixture(scope="session")
def rails() -> cp.Counts:
    """The simulated rail sections."""
    path, terms = ROOT / "data/rail_defects_simulated.csv", ["grinding", "curve", "weight", "speed"]
    return cp.read_counts(path, unit="section", count="defects", exposure="miles", covariates=terms)


@pytest.fixture(scope="session")
def plant() -> cp.History:
    """The simulated plant's work orders."""
    return cp.read_work_orders(
        ROOT / "data/plant_orders_simulated.csv",
        asset="Equipment",
        date="Date",
        kind="Type",
        failure_code=["CM", "EM"],
        planned_code="PM",
        part="Component",
        cost="Cost",
        register=ROOT / "data/plant_register_simulated.csv",
        installed="Start-up",
        retired="Retired",
        since="2015-01-01",
        as_of="2024-12-31",
    )


@pytest.fixture(autouse=True)
def _example_names(
    doctest_namespace: dict,
    tools: cp.Lifetimes,
    rails: cp.Counts,
    plant: cp.History,
    monkeypatch: pytest.MonkeyPatch,
    tmp_path: Path,
) -> Iterator[None]:
    import matplotlib.pyplot as plt

    monkeypatch.chdir(ROOT)
    doctest_namespace.update(cp=cp, np=np, pd=pd, tools=tools, rails=rails, plant=plant)
    doctest_namespace.update(folder=tmp_path)
    yield
    plt.close("all")


def pytest_configure() -> None:
    """Obey Ctrl-C, in child processes too: a shell's background jobs start out ignoring it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_addoption(parser: pytest.Parser) -> None:
    """Let any seed be tried."""
    parser.addoption("--seed", type=int, default=1, help="the seed of the Monte Carlo tests")


@pytest.fixture(scope="session")
def seed(request: pytest.FixtureRequest) -> int:
    """The seed of the Monte Carlo tests. They should pass with any."""
    return request.config.getoption("--seed")
