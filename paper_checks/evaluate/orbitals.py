"""Values of the pair interaction, of orbitals and of sums over them.

An orbital's label has its number as its value, counted from 1.
"""

from functools import cache
from typing import Any

import numpy as np
from gmpy2 import mpfr

from derivations.notation import Expression
from derivations.notation.letters import Quantity
from derivations.notation.node import Node
from derivations.notation.orbitals import Orbital, OrbitalIndex, OrbitalNumber, OrbitalSum
from numerics.arithmetic.precision import Reals, real, reals
from numerics.states.kohn_sham import KohnShamSpectrum
from numerics.states.orbitals import KohnShamOrbitals
from numerics.systems import ElectronSystem
from paper_checks.evaluate.analysis import unfolded
from paper_checks.evaluate.environment import ORBITALS, Environment, OrbitalChoice, key
from paper_checks.evaluate.errors import Indeterminate, NoOrbital, NotWhole, NoValue
from paper_checks.evaluate.evaluator import RULES, Evaluator
from paper_checks.evaluate.points import reflection

OF_ELECTRONS = ("w_ee", "hopping", "N_occ", "phi", "epsilon", "theta", "eri")
"""The primitives that an abstract space lacks."""


@cache
def needs_electrons(top: Node) -> bool:
    return any(
        isinstance(x, Orbital | OrbitalIndex)
        or (isinstance(x, Quantity) and x.name in OF_ELECTRONS)
        for x in unfolded(top)
    )


def _electrons(value: Evaluator) -> ElectronSystem:
    if not isinstance(value.system, ElectronSystem):
        raise NoValue("an abstract space has no orbitals and no pair interaction")
    return value.system


def orbital_numbers(value: Evaluator, label: Orbital | OrbitalIndex) -> range:
    """The numbers of all spatial orbitals, or of all spin orbitals."""
    return range(1, 1 + _electrons(value).sites * (2 if label.spin else 1))


def _whole(value: Evaluator, number: mpfr, what: str) -> int:
    if abs(number - (nearest := round(number))) > value.negligible:
        raise NotWhole(f"{what} is {float(number):g}, which is not whole")
    return int(nearest)


def _existing(value: Evaluator, label: Orbital | OrbitalIndex, number: int) -> int:
    if number not in orbital_numbers(value, label):
        raise NoOrbital(f"the system has no {'spin orbital' if label.spin else 'orbital'} {number}")
    return number


@RULES.on(OrbitalIndex)
def _index(value: Evaluator, node: OrbitalIndex, env: Environment) -> int:
    return env[key(node)]


@RULES.on(Orbital)
def _orbital(value: Evaluator, node: Orbital, env: Environment) -> int:
    return _existing(value, node, _whole(value, value(node.number, env), "an orbital's number"))


@RULES.on(OrbitalNumber)
def _number(value: Evaluator, node: OrbitalNumber, env: Environment) -> mpfr:
    return real(value(node.orbital, env))


@RULES.on(OrbitalSum)
def _sum(value: Evaluator, node: OrbitalSum, env: Environment) -> Any:
    first, last = (_whole(value, value(x, env), "a sum's limit") for x in (node.first, node.last))
    total, name = value.zero(node.kind), key(node.index)
    for number in range(first, last + 1):
        try:
            term = value.dense(node.body, {**env, name: _existing(value, node.index, number)})
        except Indeterminate:
            value.incomplete_sums.add(node)
        else:
            total = total + term
    return total


def _spatial(value: Evaluator, label: Expression, env: Environment) -> int:
    """The spatial orbital of a label, counted from 0."""
    place = value(label, env) - 1
    return place // 2 if label.spin else place


def _mixture(orbitals: KohnShamOrbitals, p: int, choice: OrbitalChoice) -> dict[int, mpfr]:
    """The chosen orbital p, as coefficients of the solver's."""
    sign = -1 if choice.flipped >> p & 1 else 1
    level = orbitals.level(p) if choice.turned else [p]
    shares = reflection(level, p) if len(level) > 1 else {p: mpfr(1)}
    return {q: sign * share for q, share in shares.items()}


def _chosen(orbitals: KohnShamOrbitals, p: int, choice: OrbitalChoice) -> Reals:
    return np.sum(
        [orbitals.orbital(q) * x for q, x in _mixture(orbitals, p, choice).items()], axis=0
    )


def _integral(orbitals: KohnShamOrbitals, labels: list[int], choice: OrbitalChoice) -> mpfr:
    first, second, third, fourth = (_mixture(orbitals, p, choice).items() for p in labels)
    return sum(
        orbitals.integral(p, q, r, s) * (a * b * c * d)
        for p, a in first
        for q, b in second
        for r, c in third
        for s, d in fourth
    )


def _occupation(orbitals: KohnShamOrbitals, state: int, p: int, choice: OrbitalChoice) -> mpfr:
    """⟨Φ|n̂_p|Φ⟩. Where configurations are degenerate, another choice mixes them otherwise."""
    part, place = orbitals.spectrum.locate(state) if choice.turned else (None, 0)
    if isinstance(part, KohnShamSpectrum) and orbitals.is_degenerate(p):
        orbital = _chosen(orbitals, p, choice)
        return orbital @ part.density_matrix(place) @ orbital
    if part and not part.is_unique(place):
        level = part.level(place)
        filling = part.filling(max(level) + 1)
        held = filling[:, p] if p < filling.shape[1] else 0 * filling[:, 0]
        return sum(share**2 * int(held[k]) for k, share in reflection(level, place).items())
    return orbitals.occupations(state)[p]


def _of_one_spin(value: Evaluator, held: mpfr, number: int) -> mpfr:
    """An electron that is alone in a spatial orbital takes its first spin orbital."""
    if abs(held - round(held)) > value.negligible:
        raise NoValue("a state that mixes configurations gives a spin orbital no occupation")
    return mpfr(int(round(held) >= 2 - number % 2))


def of_electrons(value: Evaluator, node: Quantity, env: Environment) -> Any:
    """The value of one of the primitives `OF_ELECTRONS`."""
    system = _electrons(value)
    match node.name:
        case "w_ee":
            return value.solver.pair_interaction
        case "hopping":
            return reals(system.kinetic)
        case "N_occ":
            return mpfr((system.electrons + system.multiplicity - 1) // 2)
    *labels, potential = node.parameters
    orbitals, mean = value.points.orbitals(value(potential, env))
    if node.name == "eri":
        return _integral(orbitals, [_spatial(value, x, env) for x in labels], env[ORBITALS])
    p = _spatial(value, label := labels[-1], env)
    if node.name == "epsilon":
        return orbitals.energy(p) + mean
    if node.name == "phi":
        return _chosen(orbitals, p, env[ORBITALS])
    held = _occupation(orbitals, value.existing(value(labels[0], env)), p, env[ORBITALS])
    return _of_one_spin(value, held, value(label, env)) if label.spin else held
