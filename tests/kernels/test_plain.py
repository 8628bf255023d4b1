"""Under NUMBA_DISABLE_JIT=1, the kernels do in plain Python what they do compiled."""

import json
import os
import subprocess
import sys

import pytest
from kernels import every_kernel

EDGES = """
import threading
import numpy as np
from companion.inference.chains import Sampling
from companion.kernels import kernel
from companion.kernels.gamma import log_any_event, log_growth
from companion.kernels.spells import rise

def edges(zero):
    return log_any_event(zero), rise(1, 800, -np.inf, 0), log_growth(zero, -800, 1.0)

class Chain:
    def advance(self, *_):
        print(threading.current_thread().name)

print(*kernel(edges)(0.0))
Sampling(10, 1, 1)._fill([Chain()], {"x": np.empty((1, 1))}, 0, 1, 10**6)
"""


def uncompiled(*arguments):
    command = [sys.executable, "-W", "error::RuntimeWarning", *arguments]
    return subprocess.check_output(command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, text=True)


def test_every_model_and_decision_gives_the_compiled_results():
    found = json.loads(uncompiled(every_kernel.__file__))
    assert found == {x: pytest.approx(y, rel=1e-4) for x, y in every_kernel.results().items()}


def test_nothing_raises_at_the_edges_and_chains_stay_on_the_debuggers_thread():
    assert uncompiled("-c", EDGES).split() == ["-inf", "inf", "800.0", "MainThread"]
