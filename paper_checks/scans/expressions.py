"""The user's expressions, read for one system and checked to be numbers there."""

from contextlib import suppress
from dataclasses import replace
from functools import cache

from derivations import latex
from derivations.latex.reader import Notation
from derivations.notation import (
    Expression,
    Setting,
    SettingError,
    Site,
    at,
    n,
    n_ens,
    occupation,
    xi,
)
from derivations.notation.variables import Index, Position, Variable
from numerics.errors import InputError
from numerics.readers.text import located
from paper_checks.samples import Sample
from paper_checks.search.in_setting import setting_of

_OF_THE_SYSTEM = ("xi", "v_ext", "t", "U", "Delta_v")


def _settings(sample: Sample) -> list[Setting]:
    """The general reading comes first. On a dimer, n may also be a number."""
    general = replace(setting_of(sample, Setting()), states=sample.states)
    with suppress(SettingError):
        setting_of(sample, Setting(dimer=True))
        return [general, replace(general, dimer=True)]
    return [general]


def _scalar(given: str | Expression, sample: Sample, notation: Notation) -> Expression:
    problem = ""
    for setting in _settings(sample):
        try:
            found = given
            if isinstance(found, str):
                found = latex.parse_expression(found, notation=notation, assume=setting)
        except latex.ManuscriptError as error:
            problem = str(error).removeprefix("<equation>:1: ")
            continue
        if found.kind.is_scalar:
            return found
        problem = f"it is {found.kind}; a table holds numbers, such as its integral"
    raise InputError(problem)


def read_expression(
    given: str | Expression, sample: Sample, notation: Notation, fixed: set[str]
) -> Expression:
    """`fixed` names the trial values that are given or scanned. Any other n is the physical one."""
    with located(f"`{given}`"):
        expression = _scalar(given, sample, notation)
        if occupation in expression.free:
            expression = at(expression, occupation, n(Site(0)))
        if n in expression.free and "n" not in fixed:
            expression = at(expression, n, n_ens(xi))
        for name in sorted(variables(expression) - fixed):
            raise InputError(f"{name} has no value; give it one with --scan or --at")
        for label in sorted((x for x in expression.free if not isinstance(x, Variable)), key=str):
            kind = {Index: "state", Position: "position"}.get(type(label), "orbital")
            raise InputError(f"{label} stands for any {kind}; name one, or sum over them")
    return expression


@cache
def variables(expression: Expression) -> frozenset[str]:
    """The names of the free variables that the system and its weights do not fix."""
    return frozenset(x.name for x in expression.free if isinstance(x, Variable)) - {*_OF_THE_SYSTEM}
