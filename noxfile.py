"""The project's commands. Each sets up its own environment from the pinned versions."""

import json
import os
import shutil
from itertools import product
from pathlib import Path

import nox

nox.options.sessions = ["lint", "tests"]
nox.options.reuse_venv = "yes"
nox.options.default_venv_backend = "venv"

ROOT = Path(__file__).parent
QUICK = ["tests/records", "tests/saving", "companion"]


def _install(session: nox.Session) -> None:
    session.install("--quiet", "--requirement", "requirements.txt")
    session.install("--quiet", "--no-deps", "--editable", ".")


@nox.session
def book(session: nox.Session) -> None:
    """Execute the chapters (all, or those named after --) and build the site in _build/html."""
    _install(session)
    session.run("python", "-m", "studies.book", *session.posargs)
    _build_site(session)


def _build_site(session: nox.Session) -> None:
    for stale in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(ROOT / "_build" / stale, ignore_errors=True)
    config = ROOT / "_config.yml"
    if address := os.environ.get("BOOK_REPOSITORY"):
        place = json.dumps({"url": address, "path_to_book": "book", "branch": "main"})
        buttons = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
        text = config.read_text("utf-8")
        config = Path(session.create_tmp(), "_config.yml").resolve()
        config.write_text(f"{text}repository: {place}\nlaunch_buttons: {json.dumps(buttons)}\n")
    options = ["--config", str(config), "--path-output", str(ROOT)]
    session.run("jupyter-book", "build", "book", *options, "--warningiserror", "--keep-going")


@nox.session
def site(session: nox.Session) -> None:
    """Build the site from the committed notebooks, and test it in Chromium."""
    _install(session)
    if not shutil.which("chromium"):
        session.run("playwright", "install", "--only-shell", "chromium")
    _build_site(session)
    session.run(
        "pytest",
        "tests/site",
        "tests/command/test_fleet_run.py::test_the_page_in_chromium",
        env={"BOOK_IS_BUILT": "1"},
    )


@nox.session
def students(session: nox.Session) -> None:
    """Write the notebooks without solutions to _build/students, or to the folder after --."""
    _install(session)
    session.run("python", "-m", "studies.students", *session.posargs)


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests, the docstring examples, and the committed notebooks against their outputs."""
    _install(session)
    notebooks = sorted(str(path.relative_to(ROOT)) for path in ROOT.glob("book/*.ipynb"))
    targets = session.posargs or ["tests", "companion", *notebooks]
    _pytest(session, "--nbval", "--nbval-current-env", *targets)


@nox.session
def quick(session: nox.Session) -> None:
    """Run the tests that take about a minute in all."""
    _install(session)
    _pytest(session, *QUICK, *session.posargs)


def _pytest(session: nox.Session, *arguments: str) -> None:
    session.run("python", "tests/kernels/every_kernel.py", silent=True)  # so workers never compile
    session.run("pytest", "--numprocesses", "2", "--dist", "loadfile", *arguments)


@nox.session
def run(session: nox.Session) -> None:
    """Run a chapter on a file, as `companion run` does: nox -s run -- CHAPTER --data FILE ..."""
    _install(session)
    session.chdir(session.invoked_from)
    session.run("companion", "run", *(session.posargs or ["--help"]))


@nox.session
def lint(session: nox.Session) -> None:
    """Check the style of all code, and the source's types and direction of imports."""
    _install(session)
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")
    session.run("lint-imports", "--no-cache")


@nox.session
def pin(session: nox.Session) -> None:
    """Rewrite requirements.txt from pyproject.toml. Add -- --upgrade for newer versions."""
    session.install("--quiet", "uv")
    session.run(
        *("uv", "pip", "compile", "pyproject.toml", "--all-extras", "--universal", "--quiet"),
        *("--python-version", "3.11", "--fork-strategy", "fewest", "--no-annotate"),
        *("--custom-compile-command", "nox -s pin", "--output-file", "requirements.txt"),
        *session.posargs,
    )


@nox.session
def wheels(session: nox.Session) -> None:
    """Check that no supported platform and Python has to build a requirement from source."""
    session.install("--quiet", "uv")
    intel_mac = "x86_64-apple-darwin"
    linux = ["x86_64-manylinux_2_28", "aarch64-manylinux_2_28"]
    platforms = [*linux, intel_mac, "aarch64-apple-darwin", "x86_64-pc-windows-msvc"]
    pythons = nox.project.python_versions(nox.project.load_toml("pyproject.toml"))
    newest = Path(session.create_tmp(), "newest.txt")
    for platform, python in product(platforms, pythons):
        if platform == intel_mac and python not in ("3.11", "3.12", "3.13"):
            continue  # Numba 0.62 goes no further
        session.log(f"{platform}, Python {python}")
        resolve = ["uv", "pip", "compile", "--quiet", "--python-platform", platform]
        resolve += ["--python-version", python]
        # pip takes the newest release even if it has no wheel, so first choose as pip would.
        newest.unlink(missing_ok=True)
        session.run(*resolve, "pyproject.toml", "--output-file", newest, silent=True, log=False)
        for pins in (newest, "requirements.txt"):
            session.run(*resolve, pins, "--only-binary", ":all:", silent=True, log=False)


@nox.session
def benchmark(session: nox.Session) -> None:
    """Measure and store all parts, or those named after --, such as peers or waiting."""
    parts = ["peers", "best_fit", "waiting", "reports", "scale", "papers", "pump_timings"]
    if unknown := set(session.posargs) - set(parts):
        session.error(f"There is no part {', '.join(sorted(unknown))}. Choose from {parts}.")
    _install(session)
    for part in session.posargs or parts:
        python, options = "python", []
        if part in ("peers", "best_fit"):  # PyMC holds Numba back
            peers = _environment(
                session, "peers", "--requirement", "studies/benchmarks/peers/requirements.txt"
            )
            options = ["--python", peers]
        elif part == "waiting":  # as a user would install it, with no extras
            python = _environment(session, part, "--constraint", "requirements.txt", ".")
        session.run(python, "-m", f"studies.benchmarks.{part}", *options, external=True)


def _environment(session: nox.Session, name: str, *requirements: str) -> str:
    """Make a further environment, and return its Python."""
    folder = session.cache_dir.resolve() / name
    python = str(folder / Path(session.bin).name / "python")
    session.run("python", "-m", "venv", str(folder))
    session.run(python, "-m", "pip", "install", "--quiet", *requirements, external=True)
    return python


@nox.session
def calibrate(session: nox.Session) -> None:
    """Calibrate every sampler by simulation, and store the ranks. Add -- --help for the choices."""
    _install(session)
    session.run("python", "-m", "studies.calibration", *session.posargs)


@nox.session
def worth(session: nox.Session) -> None:
    """Plan for many simulated fleets, by our method and by plug-in, and store the plans."""
    _install(session)
    session.run("python", "-m", "studies.worth", *session.posargs)


@nox.session
def coverage(session: nox.Session) -> None:
    """Refit many simulated railways, and store the grinding effect's intervals. Takes minutes."""
    _install(session)
    session.run("python", "-m", "studies.coverage")


@nox.session
def grinding(session: nox.Session) -> None:
    """Store the grinding chapter's runs under other priors, and its paper's full-length sampler."""
    _install(session)
    session.run("python", "-m", "studies.grinding")


@nox.session
def tools(session: nox.Session) -> None:
    """Store the search over readings of the machine-tool paper: all tables, or those after --."""
    _install(session)
    session.run("python", "-m", "studies.tools", *session.posargs)


@nox.session
def promises(session: nox.Session) -> None:
    """Run the notebooks that users hold from the release, whole. Add -- -k WORD for some."""
    _install(session)
    session.run("pytest", "tests/promises", *session.posargs, env={"RUN_RELEASED_NOTEBOOKS": "1"})
