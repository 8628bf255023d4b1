"""Compiled kernels are kept between runs, but never beyond an edit to any of them."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT

CALLEE = """
from companion.kernels import inner

@inner
def value():
    return {}
"""
CALLER = """
from companion.kernels import kernel
from companion.kernels.callee import value

@kernel
def call():
    return value()
"""
ASK = "from companion.kernels.caller import call; print(call(), bool(call.stats.cache_hits))"


@pytest.fixture
def kernels(tmp_path):
    (folder := tmp_path / "companion/kernels").mkdir(parents=True)
    (folder.parent / "__init__.py").touch()
    for name in ("__init__.py", "compiling.py"):
        shutil.copy(ROOT / "companion/kernels" / name, folder)
    (folder / "callee.py").write_text(CALLEE.format(1))
    (folder / "caller.py").write_text(CALLER)
    return folder


def value_and_hit(kernels, **settings):
    plain = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-c", ASK]
    output = subprocess.check_output(command, cwd=kernels.parents[1], env=plain | settings)
    return output.decode().strip()


def test_an_edit_to_a_callee_in_another_file_is_noticed(kernels):
    assert [value_and_hit(kernels), value_and_hit(kernels)] == ["1 False", "1 True"]
    (kernels / "callee.py").write_text(CALLEE.format(2))
    assert value_and_hit(kernels) == "2 False"


def test_kernels_run_with_nowhere_to_keep_them(kernels):
    (blocked := kernels / "__pycache__").touch()  # a file, since permissions would not stop root
    assert value_and_hit(kernels, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == "1 False"
