"""An orbital's sign is arbitrary, and so are the orbitals of a degenerate level.

Neither a pass nor a failure may rest on the solver's choice.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator, NoValue
from paper_checks.evaluate.environment import ORBITALS, Environment, OrbitalChoice, dependencies
from paper_checks.judging.measures import Measure, is_negligible
from paper_checks.judging.residuals import Residual

_MOST_SIGNS = 6  # of so many orbitals, every choice of signs is tried
_TURNED = OrbitalChoice(turned=True)
_ARBITRARY = "it depends on an orbital's sign, or on the choice among degenerate orbitals"


def has_a_choice(measure: Measure) -> bool:
    return ORBITALS in dependencies(measure.claimed)


def _some_signs(count: int) -> Iterator[OrbitalChoice]:
    """A few choices, in which each orbital changes sign, and each pair its relative sign."""
    for bit in range(count.bit_length()):
        yield OrbitalChoice(sum(1 << p for p in range(count) if (p + 1) >> bit & 1))


def _with(
    choice: OrbitalChoice, measure: Measure, value: Evaluator, envs: Sequence[Environment]
) -> Residual:
    return measure(value, [{**env, ORBITALS: choice} for env in envs])


def require_any_choice(measure: Measure, value: Evaluator, envs: Sequence[Environment]) -> None:
    """Raise NoValue unless a link that holds does so with other orbitals too."""
    for choice in (*_some_signs(value.system.sites), _TURNED):
        if not is_negligible(_with(choice, measure, value, envs), value.precision.digits // 2):
            raise NoValue(_ARBITRARY)


def _always_fails(measure: Measure, value: Evaluator, env: Environment) -> bool:
    def residual(choice: OrbitalChoice) -> Residual:
        return _with(choice, measure, value, [env])

    count, digits, here = value.system.sites, value.precision.digits, measure(value, [env])
    if is_negligible(here, digits) or not here.is_repeated_by(residual(_TURNED)):
        return False
    if count > _MOST_SIGNS:
        return all(here.is_repeated_by(residual(x)) for x in _some_signs(count))
    return not any(is_negligible(residual(OrbitalChoice(x)), digits) for x in range(1, 2**count))


def failing_with_any_choice(
    measure: Measure, value: Evaluator, envs: Sequence[Environment]
) -> list[Environment]:
    """The points at which a link fails whatever the orbitals. Raises NoValue if there is none."""
    found = []
    for env in envs:
        with suppress(Unsolved):
            if _always_fails(measure, value, env):
                found.append(env)
        if found and not value.met_multiplet:  # otherwise the states' choice may rule some out
            break
    if not found:
        raise NoValue(_ARBITRARY)
    return found
