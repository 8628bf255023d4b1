"""The project's descriptions of itself stay in step."""

import inspect
import re
import tomllib

import pandas as pd
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support import ROOT

import companion as cp
from companion.chapters import ledger, measured

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = [
    *PROJECT["dependencies"],
    *(r for e in PROJECT["optional-dependencies"].values() for r in e),
]


def test_conda_environment_lists_the_same_requirements():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    expected = {*REQUIRED, f"python{PROJECT['requires-python']}", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == expected


def test_pins_satisfy_the_requirements():
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.M))
    for requirement in map(Requirement, REQUIRED):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_one_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert cp.__version__ == PROJECT["version"] == citation["version"]


@pytest.mark.parametrize("name", cp.__all__)
def test_public_names_are_documented(name):
    assert re.search(rf":: {name}\b", (ROOT / "book/api.md").read_text("utf-8"))
    if inspect.isfunction(function := getattr(cp, name)):
        assert ">>>" in function.__doc__


@pytest.mark.parametrize("page", ["README.md", "book/index.md"])
def test_the_first_example_runs(page):
    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)[1], names)
    assert names["plan"].cost < names["plan"].run_to_failure_cost


def test_the_readmes_figures_are_the_books():
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    counts = ledger.tally(pd.concat(ledger.gather(ROOT / "book").values()))
    tally = (
        "Of {} printed results, {reproduced} are reproduced, {differs} differ and {not checkable} "
        "are not checkable. On simulated stand-ins, {consistent} are consistent and {inconsistent} "
    )
    assert tally.format(sum(counts.values()), **counts) in readme
    peers = measured.rows("peers").query("faster_peer and our_draws == 1000")
    assert set(peers["sampler"]) == {"nutpie"}
    assert re.findall(r"(\d+)×", readme) == [f"{ratio:.0f}" for ratio in peers["ratio"]]
