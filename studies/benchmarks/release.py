"""The first release's code, which some parts run in turn with today's."""

import io
import subprocess
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import TemporaryDirectory

from studies.benchmarks import ROOT

COMMIT = "8b733c3"


@contextmanager
def released() -> Iterator[str]:
    """Unpack it from git, and give its folder, from which Python imports it."""
    archive = subprocess.check_output(["git", "archive", "--format=zip", COMMIT], cwd=ROOT)
    with TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield folder
