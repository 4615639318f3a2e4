"""The public surface as plain data: read from the release for the fixtures, and from today's code
for the tests."""

import dataclasses
import enum
import inspect
import typing
from fractions import Fraction

import typer

PACKAGES = ("derivations", "numerics", "paper_checks")
_PROTOCOLS = {"__call__", "__getitem__", "__iter__", "__len__", "__contains__"}
_KEYS_ARE_DATA = {"set_aside", "variables", "summary"}


def _is_ours(owner):
    return owner.__module__.partition(".")[0] in PACKAGES


def _default(value):
    """Its text, if that is the same in every process."""
    plain = isinstance(value, bool | int | float | str | Fraction | None) or value == ()
    return repr(value) if plain else "..."


def parameters(function):
    """Each parameter as "name", "kind" and, if it is optional, "default"."""
    found = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.name in ("self", "cls"):
            continue
        item = {"name": parameter.name, "kind": parameter.kind.name}
        if parameter.default is not parameter.empty:
            item["default"] = _default(parameter.default)
        if typing.get_origin(parameter.annotation) is typing.Unpack:
            (options,) = typing.get_args(parameter.annotation)
            keys = options.__annotations__
            found += [{"name": key, "kind": "KEYWORD_ONLY", "default": "..."} for key in keys]
        else:
            found.append(item)
    return found


def _members(cls):
    """Methods with their parameters; properties, fields and constants with None."""
    found = {}
    for base in filter(_is_ours, reversed(cls.__mro__)):
        found |= dict.fromkeys(inspect.get_annotations(base))
        for name in vars(base):
            member = getattr(cls, name, None)
            is_method = inspect.isroutine(member) and callable(member) and name in _shown([name])
            found[name] = parameters(member) if is_method else None
    return {name: found[name] for name in sorted(_shown(found))}


def _shown(names):
    return [name for name in names if not name.startswith("_") or name in _PROTOCOLS]


def describe(value):
    """What a program can rely on in the object behind a public name."""
    if not inspect.isclass(value):
        is_function = inspect.isroutine(inspect.unwrap(value)) if callable(value) else False
        return {"parameters": parameters(value)} if is_function else {}
    found = {"members": _members(value)}
    if issubclass(value, enum.Enum):
        return found | {"values": {member.name: member.value for member in value}}
    if issubclass(value, BaseException):
        found["bases"] = [base.__name__ for base in value.__mro__[1:-1]]
    if dataclasses.is_dataclass(value):
        found["fields"] = [field.name for field in dataclasses.fields(value)]
    if any({"__init__", "__new__"} & vars(x).keys() for x in filter(_is_ours, value.__mro__)):
        found["parameters"] = parameters(value)
    return found


def build(letter, signature):
    """The quantity with these parameters, written as a user writes it: F(xi, alpha, nu)[n]."""
    from derivations import notation

    labels = {"w": notation.xi, "a": notation.alpha, "i": notation.nu}
    arguments = {"n": notation.n, "v": notation.v, "s": notation.any_Psi}
    given = [labels[code] for code in signature if code in labels]
    if signature[-1:] not in arguments:
        return letter(*given)
    return (letter(*given) if given else letter)[arguments[signature[-1]]]


def commands():
    """For each command, its options by their flags and its arguments by their places."""
    from paper_checks.cli import app

    group = typer.main.get_command(app)
    found = {}
    for name, command in {"": group, **group.commands}.items():
        arguments = [x for x in command.params if x.param_type_name == "argument"]
        found[name] = {
            word: {
                "required": x.required,
                "repeatable": x.multiple or x.nargs == -1,
                "takes_value": not getattr(x, "is_flag", False),
                "default": None if x.default is None else str(x.default),
            }
            for x in command.params
            for word in ([f"argument {arguments.index(x)}"] if x in arguments else x.opts)
        }
    return found


def json_keys(value, path=""):
    """Each key of a document as a path, and again with the type of its value unless it is null."""
    found = {path} if value is None else {path, f"{path}: {type(value).__name__}"}
    if isinstance(value, list):
        found = found.union(*(json_keys(item, f"{path}[]") for item in value))
    elif isinstance(value, dict) and path.rpartition(".")[2] not in _KEYS_ARE_DATA:
        found = found.union(*(json_keys(item, f"{path}.{key}") for key, item in value.items()))
    return found
