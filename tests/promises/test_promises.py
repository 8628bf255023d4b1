"""What worked in the release still does. The keys of results.json are checked in test_run.py."""

from promises import surface


def faults(old, new, broken):
    gone = [f"{name} is gone" for name in old if name not in new]
    return gone + [f"{x}: {fault}" for x in old if x in new for fault in broken(old[x], new[x])]


def test_exported_names_keep_their_members_and_keywords():
    assert not faults(surface.promised("library"), surface.library(), surface.broken_parameters)


def test_the_command_keeps_its_flags_and_requires_no_more():
    old, new = surface.promised("command"), surface.command()
    assert not faults(old, new, surface.broken_argument)
    added = [name for name in new.keys() - old.keys() if name.rpartition(" ")[0] in old]
    assert not [name for name in added if new[name] and new[name]["required"]]


def test_what_the_notebooks_import_and_call_is_still_there():
    broken = []
    for use in surface.promised("notebooks")["uses"]:
        try:
            surface.try_use(use)
        except (ImportError, AttributeError, TypeError) as error:
            broken.append(f"{use}: {error}")
    assert not broken
