"""Put a run's files in place, all or none, over nothing but the command's own."""

import os
import shutil
import signal
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from companion.command.ownership import WORK_FILES, is_own

OUTPUTS = ("fit.nc", "analysis.ipynb", "report.html", "results.json")


def outputs_of(chapter: str) -> tuple[str, ...]:
    """Name the files that a chapter's run writes."""
    return (*WORK_FILES, *OUTPUTS) if chapter == "fleet" else OUTPUTS


def check_replaceable(out: Path, names: tuple[str, ...] = OUTPUTS) -> None:
    """Refuse a folder in which a run would overwrite something of the user's."""
    paths = [out / name for name in names if os.path.lexists(out / name)]
    try:
        others = [str(path) for path in paths if not is_own(path)]
    except OSError as error:
        raise OSError(f"{_refused(error.filename, 'read', error)} Nothing was replaced.") from error
    if others:
        them = "it" if len(others) == 1 else "them"
        raise FileExistsError(
            f"This run would overwrite {' and '.join(others)}, but it did not write {them}, or "
            f"you have edited {them} since. Move or rename {them}, or choose another --out."
        )


def deliver(folder: Path, out: Path, names: tuple[str, ...] = OUTPUTS) -> None:
    """Copy the new files and the earlier ones first, so that only renames change ``out``."""
    check_replaceable(out, names)  # again, as a fit takes long enough for someone to save a file
    stale = [out / name for name in WORK_FILES if name not in names and is_own(out / name)]
    with tempfile.TemporaryDirectory(".partial", ".", out, ignore_cleanup_errors=True) as staging:
        new, earlier = Path(staging), Path(staging, "earlier")
        earlier.mkdir()
        for name in names:
            shutil.copyfile(folder / name, new / name)
            if (out / name).exists():
                shutil.copy2(out / name, earlier / name)
        with _uninterrupted():
            for done, name in enumerate(names):
                try:
                    (new / name).replace(out / name)
                except OSError as error:
                    state = _restore(names[:done], earlier, out)
                    raise OSError(f"{_refused(out / name, 'replaced', error)} {state}") from error
            for path in stale:  # an earlier work list must not pass for this report's
                with suppress(OSError):
                    path.unlink()


def _refused(path: Path, verb: str, error: OSError) -> str:
    return (
        f"{path} cannot be {verb} ({error.strerror or error}). Close any program that has it open, "
        "or choose another --out, and run again."
    )


def _restore(names: tuple[str, ...], earlier: Path, out: Path) -> str:
    """Undo the renames, and say how that went."""
    stuck = []
    for name in names:
        try:
            if (earlier / name).exists():
                (earlier / name).replace(out / name)
            else:
                (out / name).unlink()
        except OSError:
            stuck.append(name)
    if not stuck:
        return "Earlier results are unchanged."
    state = f"The new {' and '.join(stuck)} could not be taken back."
    if not (saved := [name for name in stuck if (earlier / name).exists()]):
        return state
    kept = Path(tempfile.mkdtemp(prefix="earlier-", dir=out))
    for name in saved:
        shutil.move(earlier / name, kept)
    return f"{state} What was there before is in {kept}."


@contextmanager
def _uninterrupted() -> Iterator[None]:
    stops = {x: signal.signal(x, signal.SIG_IGN) for x in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for stop, handler in stops.items():
            signal.signal(stop, handler)
