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
from companion.chapters import ledger_page, tools_lead
from companion.chapters.posterior_worth import design, forms
from studies.benchmarks import tables as measured

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
REQUIRED = [
    *PROJECT["dependencies"],
    *(r for e in PROJECT["optional-dependencies"].values() for r in e),
]


LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}


def on(platform, lines):
    pairs = ((line.split(";")[0].strip(), Requirement(line).marker) for line in lines)
    return [line for line, marker in pairs if not marker or marker.evaluate(platform)]


def test_conda_environment_lists_the_same_requirements():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    # conda-forge builds its own Numba, so it needs no limit for an Intel Mac.
    expected = {*on(LINUX, REQUIRED), f"python{PROJECT['requires-python']}", "pip", "-e ."}
    assert {*conda, *pip["pip"]} == expected


@pytest.mark.parametrize("platform", [LINUX, INTEL_MAC])
def test_pins_satisfy_the_requirements(platform):
    lines = re.findall(r"^\w.*", (ROOT / "requirements.txt").read_text(), re.M)
    pins = dict(line.split("==") for line in on(platform, lines))
    for requirement in map(Requirement, on(platform, REQUIRED)):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
    assert pins["numba"].startswith("0.62.") == (platform is INTEL_MAC)


def test_the_readme_names_the_supported_pythons():
    pythons = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))
    assert PROJECT["requires-python"] == f">={pythons[0]}"
    assert f"Python {pythons[0]} to {pythons[-1]}" in (ROOT / "README.md").read_text("utf-8")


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
    counts = ledger_page.counts(ROOT / "book")
    real, sums, free, built, _ = (f"{x['agree']} of {x.sum()}" for _, x in counts.iterrows())
    for phrase in [
        f"as printed, {real} results are reproduced",
        f"would make that {tools_lead.passes(tools_lead.ledger())},",
        f"{sums} checks by arithmetic agree",
        f"stand-ins, {free} results agree, and {built} that were built in",
        f"Another {counts.loc['none'].sum()} cannot be checked",
    ]:
        assert phrase in readme
    plans = pd.read_csv(forms.STORED)
    assert f"On {len(plans) // len(design.FAILURE_COSTS):,} simulated fleets" in readme
    chapter = (ROOT / "book/posterior-worth.ipynb").read_text("utf-8")
    ours, theirs = re.search(
        r"cost ([\d.]+)% more than the ideal, against ([\d.]+)%", readme
    ).groups()
    assert re.search(rf" {theirs}\s±[^|]*\| {ours}\s±", chapter)
    peers = measured.rows("peers").query("faster_peer and our_draws == 1000")
    assert set(peers["sampler"]) == {"nutpie"}
    assert re.findall(r"(\d+)×", readme) == [f"{ratio:.0f}" for ratio in peers["ratio"]]
