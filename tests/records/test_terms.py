"""No header and no term can run code, whether in a table or in a saved fit."""

import json
import re
import shutil
from contextlib import suppress

import h5py
import numpy as np
import pandas as pd
import pytest
from formulaic.materializers import base
from formulaic.parser import DefaultFormulaParser
from support import ROOT

import companion as cp

PIECES = [
    *"`````'\"(){}[]+-*/:~|.,#\\=@ \n\t1²é",
    *(
        "x",
        "speed",
        "log(",
        "I(",
        "C(",
        "**",
        "%in%",
        "class",
        "lambda",
        "_c0_",
        "_l0_1_",
        "9**9**9",
    ),
    *("open('ran','w')", "__import__('os').mkdir('ran')", "`+open('ran','w').close()+`"),
]
OURS = re.compile(
    r"(?:_[ck]\d+_|%in%|True|False|inf|"
    r"(?:log2?|log10|exp|sqrt|abs|center|scale|I|C)\(|[-+*/%:^(){},\d.e ])*"
)


def texts(seed, size):
    rng = np.random.default_rng(seed)
    return ["".join(rng.choice(PIECES, rng.integers(1, 8))) for _ in range(size)]


@pytest.fixture(autouse=True)
def seen(tmp_path, monkeypatch):
    """Record all that formulaic parses or evaluates, and hold it to the words that we generate."""
    seen, parse, evaluate = [], DefaultFormulaParser.get_terms, base.stateful_eval
    monkeypatch.setattr(
        DefaultFormulaParser,
        "get_terms",
        lambda self, x, **k: seen.append(x) or parse(self, x, **k),
    )
    monkeypatch.setattr(
        base, "stateful_eval", lambda x, *a, **k: seen.append(x) or evaluate(x, *a, **k)
    )
    monkeypatch.chdir(tmp_path)
    yield seen
    assert seen and all(map(OURS.fullmatch, seen)) and not (tmp_path / "ran").exists()


def test_any_header_is_a_covariate(seed):
    for header in texts(seed, 150):
        lives = pd.DataFrame({"time": [5, 6, 7], header: [1.5, 2, 4]})
        counts = lives.assign(unit=[1, 2, 3], start=0, stop=9, count=1, event=0)
        for read, frame in {
            cp.read_lifetimes: lives,
            cp.read_counts: counts,
            cp.read_events: counts,
        }.items():
            covariates = read(frame, covariates=[header]).covariates
            assert covariates.names == (header,) and covariates.design[:, 0].tolist() == [1.5, 2, 4]


def test_any_header_and_level_survive_saving(seed):
    headers = sorted({f"a{text}z" for text in texts(seed, 4)})
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({x: rng.choice(["_c0_", "`{0}`"], 40) for x in headers}).assign(
        time=rng.weibull(2, 40)
    )
    fit = cp.WeibullPH().fit(cp.read_lifetimes(frame, covariates=headers), seed=seed)
    fit.save("fit.nc")
    loaded = cp.load("fit.nc").records.covariates
    assert loaded.names == tuple(f"{x}[T.`{{0}}`]" for x in headers)
    assert np.array_equal(loaded.design, fit.records.covariates.design)


def test_any_term_is_read_or_refused(seed):
    frame = pd.DataFrame({"time": [5, 6, 7], "x": [1.5, 2, 4], "speed": [3, 2, 5]})
    for term in [*texts(seed, 1500), "I(x * 9**9**9**9)", "(x + speed)**99999"]:
        with suppress(cp.DataError):
            assert np.isfinite(
                cp.read_lifetimes(frame, covariates=["x", term]).covariates.design
            ).all()


def test_any_saved_term_and_column_is_loaded_or_refused(seed):
    shutil.copyfile(ROOT / "tests/saving/format_1/weibull.nc", "fit.nc")
    for term, name in zip(texts(seed, 40), texts(seed + 1, 40), strict=True):
        with h5py.File("fit.nc", "r+") as file:
            about = json.loads(file["observed_data"].attrs["records"])
            about["columns"][0]["name"] = name
            about["terms"] = [name, f"log(`{name}`)", term][: 1 + len(term) % 3]
            file["observed_data"].attrs["records"] = json.dumps(about)
        with suppress(cp.DataError):
            cp.load("fit.nc")


def test_terms_keep_the_names_that_priors_and_saved_fits_use():
    frame = pd.DataFrame(
        {"time": [5, 6, 7], "x": [1.5, 2, 4], "my col": [3, 2, 5], "s": list("aba")}
    )
    terms = ["I(x**2/2.50)", "log(`my col`)", "{x+1}", "x*s", "C(s):`my col`", "scale(x, 0)"]
    assert cp.read_lifetimes(frame, covariates=terms).covariates.names == (
        *("I(x ** 2 / 2.5)", "log(`my col`)", "x + 1", "x", "s[T.b]", "x:s[T.b]"),
        *("C(s)[a]:my col", "C(s)[b]:my col", "scale(x, 0)"),
    )
