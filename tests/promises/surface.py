"""Describe what users rely on, in whichever ``companion`` is imported, and find what is broken."""

import argparse
import ast
import dis
import inspect
import json
import math
import pkgutil
import zipfile
from pathlib import Path

import companion as cp
from companion.command.main import _parser

RELEASE = Path(__file__).parent / "release_8b733c3"

_KINDS = ("positional only", "positional", "*", "keyword", "**")  # in the order of inspect's
_ARITIES = {None: (1, 1), "?": (0, 1), "*": (0, math.inf), "+": (1, math.inf)}


def promised(name):
    return json.loads((RELEASE / f"{name}.json").read_text("utf-8"))


def released_output(folder):
    """Put the four files of one of the release's runs in a folder, and return their contents."""
    with zipfile.ZipFile(RELEASE / "output_simulated.zip") as output:
        output.extractall(folder)
        return {name: output.read(name) for name in output.namelist()}


def library():
    """Give each exported name and public member its parameters, or None if it is not called."""
    found = {}
    for module in (cp, cp.plots):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            is_class = inspect.isclass(value)
            found[path] = None if is_class and issubclass(value, Exception) else _parameters(value)
            for member in _members(value) if is_class else []:
                method = getattr(value, member, None)
                is_method = inspect.isfunction(method) or inspect.ismethod(method)
                found[f"{path}.{member}"] = _parameters(method) if is_method else None
    return found


def _members(kind):
    names = set()
    for base in kind.__mro__:
        if base.__module__.startswith("companion"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            if inspect.isfunction(start := vars(base).get("__init__")):
                steps = dis.get_instructions(start)
                names |= {step.argval for step in steps if step.opname == "STORE_ATTR"}
    return sorted(name for name in names if not name.startswith("_"))


def _parameters(function):
    return {
        name: _KINDS[each.kind] + ("" if each.default is each.empty else f" = {each.default!r}")
        for name, each in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    }


def broken_parameters(old, new):
    if old is None or new is None:
        return [] if old == new else ["changed between a method and an attribute"]
    faults = [
        f"{name} was {was}, and is {new.get(name, 'gone')}"
        for name, was in old.items()
        if was not in (new.get(name), new.get(name, "").partition(" = ")[0])  # may gain a default
    ]
    faults += [
        f"{name} is new and required"
        for name, now in new.items()
        if name not in old and "=" not in now and "*" not in now
    ]
    before, after = ([x for x in each if each[x].startswith("positional")] for each in (old, new))
    return faults + ([] if after[: len(before)] == before else [f"{before} became {after}"])


def command(parser=None):
    """Describe each argument, under the words that a user types to reach it."""
    parser, found = parser or _parser(), {}
    found[parser.prog] = None
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for each in action.choices.values():
                found |= command(each)
            continue
        for flag in action.option_strings or [action.dest.upper()]:
            found[f"{parser.prog} {flag}"] = {
                "nargs": action.nargs,
                "choices": action.choices and list(action.choices),
                "repeats": isinstance(action, argparse._AppendAction),
                "required": action.required,
            }
    return found


def broken_argument(old, new):
    """An argument may come to accept more, but never less."""
    if old is None:
        return []
    was, now = (_ARITIES.get(each["nargs"], (each["nargs"],) * 2) for each in (old, new))
    kept = {
        "nargs": now[0] <= was[0] and was[1] <= now[1],
        "choices": not new["choices"] or set(old["choices"] or [None]) <= set(new["choices"]),
        "repeats": new["repeats"] >= old["repeats"],
        "required": new["required"] <= old["required"],
    }
    return [f"{name} was {old[name]}, and is {new[name]}" for name in kept if not kept[name]]


def keys(value, path=""):
    """List nested keys, such as ``.checks[].text``."""
    if isinstance(value, list):
        return {key for each in value for key in keys(each, f"{path}[]")}
    items = value.items() if isinstance(value, dict) else []
    return {key for x, each in items for key in (f"{path}.{x}", *keys(each, f"{path}.{x}"))}


def assert_keys_kept(results, case):
    assert not set(promised("results")[case]) - keys(results), "results.json has lost keys"


def uses(notebook):
    """List what a notebook takes from the package, such as ``companion.Gamma(_, rate=_)``."""
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    nodes, names = list(ast.walk(ast.parse(code))), {}
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom):
            prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            names |= {each.asname or each.name: prefix + each.name for each in node.names}
    names = {name: path for name, path in names.items() if path.split(".")[0] == "companion"}
    found = set(names.values())

    def path_of(node):
        if isinstance(node, ast.Attribute):
            return (owner := path_of(node.value)) and f"{owner}.{node.attr}"
        return names.get(node.id) if isinstance(node, ast.Name) else None

    instances = {}  # such as ledger, whose methods are not among the exported ones
    for node in nodes:
        match node:
            case ast.Assign([ast.Name(name)], ast.Call(made)) if path := path_of(made):
                if path.count(".") > 1 and inspect.isclass(pkgutil.resolve_name(path)):
                    instances[name] = path
    for node in nodes:
        match node:
            case ast.Call(ast.Attribute(ast.Name(name), method)) if name in instances:
                found.add(f"{instances[name]}.{method}({_arguments(node, 'self')})")
            case ast.Call(function) if path := path_of(function):
                found.add(f"{path}({_arguments(node)})")
            case ast.Attribute() if path := path_of(node):
                found.add(path)
    return found - {use.partition("(")[0] for use in found if "(" in use}


def _arguments(call, *first):
    placed = ["*_" if isinstance(each, ast.Starred) else "_" for each in call.args]
    named = sorted(f"{each.arg}=_" for each in call.keywords if each.arg)
    return ", ".join([*first, *placed, *named, *{"**_" for x in call.keywords if not x.arg}])


def try_use(use):
    """Raise what the notebook would, if the name is gone or the call no longer fits."""
    value = pkgutil.resolve_name(use.partition("(")[0])
    call = ast.parse(use, mode="eval").body
    if isinstance(call, ast.Call) and not inspect.isbuiltin(value):
        signature = inspect.signature(value)
        bind = signature.bind_partial if "*" in use else signature.bind
        placed = [each for each in call.args if not isinstance(each, ast.Starred)]
        bind(*placed, **{each.arg: None for each in call.keywords if each.arg})
