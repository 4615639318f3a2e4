"""The points at which a statement is tested on one sample."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression, Kind
from derivations.notation.node import Node
from derivations.notation.orbitals import Orbital, OrbitalIndex
from derivations.notation.variables import Index, Position, Shifted
from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator
from paper_checks.evaluate.environment import Environment, key
from paper_checks.evaluate.errors import NoOrbital
from paper_checks.evaluate.operators import act
from paper_checks.evaluate.orbitals import orbital_numbers
from paper_checks.evaluate.parameters import trial_point


def _free(nodes: Sequence[Node], kind: type) -> list[Any]:
    return _sorted_free(tuple(nodes), kind)


@cache
def _sorted_free(nodes: tuple[Node, ...], kind: type) -> list[Any]:
    return sorted({x for node in nodes for x in node.free if isinstance(x, kind)}, key=key)


def free_positions(*nodes: Node) -> list[Position]:
    return _free(nodes, Position)


@cache
def _shifts(node: Node) -> list[Shifted]:
    return [x for x in node.walk() if isinstance(x, Shifted)]


def instances(value: Evaluator, nodes: Sequence[Node]) -> list[Environment]:
    """The trial values of the variables, with each assignment of the free indices."""
    base, indices = trial_point(value, nodes), _free(nodes, Index)
    shifts = [x for node in nodes for x in _shifts(node)] if indices else []
    reach = [max([0, *(x.offset for x in shifts if x.index == i)]) for i in indices]
    ranges = [range(i.lowest, value.sample.states - k) for i, k in zip(indices, reach, strict=True)]
    orbitals = _free(nodes, OrbitalIndex)
    ranges += [orbital_numbers(value, x) for x in orbitals]
    names = [*map(key, indices), *map(key, orbitals)]
    envs = [base | dict(zip(names, numbers, strict=True)) for numbers in product(*ranges)]
    return _with_their_orbitals(value, nodes, envs) if orbitals else envs


def _with_their_orbitals(
    value: Evaluator, nodes: Sequence[Node], envs: list[Environment]
) -> list[Environment]:
    """A claim about orbital p + 1 says nothing of the last p."""
    free = set(_free(nodes, OrbitalIndex))
    counted = {x for node in nodes for x in node.walk() if isinstance(x, Orbital)}
    counted = {x for x in counted if x.free and x.free <= free}
    kept = []
    for env in envs:
        with suppress(NoOrbital):
            for orbital in counted:
                value(orbital, env)
            kept.append(env)
    return kept or envs


def tight_points(value: Evaluator, env: Environment) -> Iterator[Environment]:
    """The point itself, and those where a variational bound is reached or a density is matched.

    There a wrong inequality is most likely to fail, and one side of an equivalence to hold.
    """
    yield env
    trial, solution = value.trial, env
    physical = {"n": trial.physical_density, "v": trial.v_ext, "alpha": mpfr(1), "zeta": trial.xi}
    physical |= {name: trial.physical.vector(0) for name in ("Psi", "Phi") if name in env}
    if "frame" in env:
        physical["frame"] = np.array([trial.physical.vector(k) for k in range(value.sample.states)])
    if "Gamma" in env:
        physical["Gamma"] = np.array([trial.physical.vector(0)])
    fixed = dict(value.sample.at).keys()
    for name in physical.keys() & env.keys() - fixed:
        solution = value.bind(solution, name, physical[name])
    if solution is not env:
        yield solution
    if "n" in env and "v" in env and "v" not in fixed:
        coupling = env["alpha"].value if "alpha" in env else mpfr(1)
        with suppress(Unsolved):
            yield value.bind(env, "v", value.points.invert(trial.n, trial.xi, coupling).potential)


def tabulate(
    value: Evaluator, expression: Expression, env: Environment, positions: Sequence[Position]
) -> Any:
    """The value, with one leading axis per free position. An operator acts on a generic state."""
    if positions:
        first, *rest = positions
        sites = range(value.system.sites)
        return np.array([tabulate(value, expression, {**env, key(first): r}, rest) for r in sites])
    if expression.kind is Kind.OPERATOR:
        return act(value, expression, value.trial.operand, env)
    return value.dense(expression, env)
