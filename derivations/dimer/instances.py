"""The cases in which a link must hold, and where its unknowns range."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from derivations.dimer import field
from derivations.dimer.calculator import Calculator, Labels, unknown_for
from derivations.dimer.field import ONE, ZERO, Exact, OutOfReach
from derivations.dimer.functionals import ORBITALS
from derivations.dimer.radicals import Domain
from derivations.dimer.tables import SITES
from derivations.notation import Expression, Kind, Setting, variables
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.statements import Link


def require_singlets(setting: Setting) -> None:
    """The model's ensembles must be all that the setting has on the dimer, and no others."""
    if (
        not setting.is_one_sector
        or setting.electrons not in (None, 2)
        or setting.multiplicity not in (None, 1)
    ):
        raise OutOfReach(f"only the singlets of two electrons are covered, and not: {setting}")


def _range(name: Expression, states: int) -> range:
    if isinstance(name, OrbitalIndex):
        if name.spin:
            raise OutOfReach("spin orbitals are not covered")
        return ORBITALS
    return range(name.lowest, states) if isinstance(name, variables.Index) else SITES


def choices(link: Link, states: int) -> Iterator[Labels]:
    """Each choice of the free indices, orbitals and positions."""
    free = sorted(link.left.free | link.right.free, key=str)
    names = [x for x in free if x.kind in (Kind.INDEX, Kind.ORBITAL, Kind.POSITION)]
    for choice in product(*(_range(x, states) for x in names)):
        yield frozenset(zip(names, choice, strict=True))


def domain(link: Link, setting: Setting, calculator: Calculator) -> Domain:
    """Ordered weights are mixtures of the ensembles that weigh their lowest k states equally."""
    found = Domain(nonnegative={field.REPULSION} if setting.repulsive else set())
    free = link.left.free | link.right.free
    ranges: dict[field.Generator, tuple[Any, Any]] = {
        field.COUPLING: (0, 1),
        field.OCCUPATION: (0, 2),
    }
    parameters = [x for x in free if isinstance(x, variables.Parameter)]
    if len({x.name for x in parameters}) == len(parameters):
        ranges |= {unknown_for(x): (x.lowest, x.highest) for x in parameters}
    for variable, ends in ranges.items():
        if ends[0] is not None and ends[0] >= 0:
            found.nonnegative.add(variable)
        if None not in ends:
            corners = (Exact(x.numerator) / Exact(x.denominator) for x in ends)
            found.polytopes.append([{variable: x} for x in corners])
    for weights in {variables.xi} | (free & {variables.zeta}):
        if excited := calculator.free_weights(weights):
            found.nonnegative.update(excited)
            found.polytopes.append(
                [
                    {x: ONE / Exact(size) if k < size else ZERO for k, x in enumerate(excited, 1)}
                    for size in range(1, calculator.states + 1)
                ]
            )
    return found
