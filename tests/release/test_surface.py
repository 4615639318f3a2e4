"""A program written against the release's names and flags keeps working. New ones are welcome."""

from importlib import import_module

import pytest

from derivations import notation

from .released import released
from .surface import build, commands, describe, parameters

NAMES = released("names")
BY_PLACE = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def broken_calls(old, new):
    """The ways in which a call that fitted the old parameters may not fit the new."""
    by_place = [x for x in new if x["kind"] in BY_PLACE]
    by_name = {x["name"]: x for x in new if x["kind"] in BY_NAME}
    kept = []
    for place, was in enumerate(old):
        if was["kind"] in BY_PLACE:
            now = by_place[place] if place < len(by_place) else None
        elif was["kind"] in BY_NAME:
            now = by_name.get(was["name"])
        else:
            now = next((x for x in new if x["kind"] == was["kind"]), None)
        kept.append(now)
        if now is None or (was["kind"] in BY_NAME and by_name.get(was["name"]) is not now):
            yield f"{was['name']} is gone, or has moved"
        elif "default" in was and "default" not in now:
            yield f"{was['name']} is no longer optional"
        elif was.get("default", "...") not in ("...", now.get("default")):
            yield f"{was['name']} has another default"
    for now in new:
        if now not in kept and now["kind"] in (*BY_PLACE, *BY_NAME) and "default" not in now:
            yield f"{now['name']} is new and required"


def breaks(old, value):
    new = describe(value)
    if "parameters" in old:
        yield from broken_calls(old["parameters"], new.get("parameters") or parameters(value))
    for name, signature in old.get("members", {}).items():
        if name not in new.get("members", ()) and not hasattr(value, name):
            yield f"{name} is gone"
        elif signature is not None:
            now = parameters(getattr(value, name))
            yield from (f"{name}: {x}" for x in broken_calls(signature, now))
        elif new["members"].get(name) is not None:
            yield f"{name} has become a method"
    for part in ("fields", "bases"):
        yield from (f"{x} is not in its {part}" for x in old.get(part, ()) if x not in new[part])
    for name, content in old.get("values", {}).items():
        if new["values"].get(name) != content:
            yield f"{name} is no longer {content!r}"


@pytest.mark.parametrize("module_name", NAMES)
def test_names_and_their_parameters(module_name):
    module = import_module(module_name)
    assert NAMES[module_name].keys() <= set(module.__all__)
    found = {x: list(breaks(old, getattr(module, x))) for x, old in NAMES[module_name].items()}
    assert {name: faults for name, faults in found.items() if faults} == {}


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, d=0, *, c=2, e=3: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda x, b=1, *, c=2: 0, False),
        (lambda a, d=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=5, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda a, b=1, *, c=2, e: 0, False),
    ],
)
def test_the_comparison_tells_growth_from_a_break(new, fits):
    assert fits == (not list(breaks(describe(lambda a, b=1, *, c=2: 0), new)))


def test_each_quantity_takes_the_parameters_that_it_took():
    for name, forms in released("quantities").items():
        assert {x: build(getattr(notation, name), x).kind.name for x in forms} == forms, name


@pytest.mark.parametrize(("command", "flags"), released("commands").items())
def test_flags(command, flags):
    today = commands()[command]
    assert flags.keys() <= today.keys()
    for flag, was in flags.items():
        now = today[flag]
        assert now["takes_value"] == was["takes_value"], flag
        assert now["repeatable"] >= was["repeatable"], flag
        assert was["default"] in (None, now["default"]), flag
    required = {flag for flag, now in today.items() if now["required"]}
    assert required <= {flag for flag, was in flags.items() if was["required"]}
