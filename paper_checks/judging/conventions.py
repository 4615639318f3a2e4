"""What a true link needs when constants, inverses and the zero of v_ext are chosen otherwise."""

from collections.abc import Sequence

from derivations.notation.conditions import ONE_INVERSE, ONE_ZERO
from numerics.errors import Unsolved
from paper_checks.evaluate import Evaluator, Undecided
from paper_checks.evaluate.environment import GAUGE, INVERSE, Environment, dependencies
from paper_checks.evaluate.gauge import Gauge
from paper_checks.judging.measures import Measure, is_negligible

AS_IN_THE_PAPER = "with the potentials' constants fixed as in Eqs. 19 and 32"
IN_PLAIN_WORDS = "with the potentials' constants fixed by v[n] = -δF/δn and v[n^ξ] = v_ext"
"""The same condition, for an equation that is not the paper's."""

_NEEDS = {
    Gauge.MOVING: "with the potentials' constants independent of density and weights",
    Gauge.SHIFTED: AS_IN_THE_PAPER,
    Gauge.OTHER_ZERO: ONE_ZERO,
    Gauge.OTHER_INVERSE: ONE_INVERSE,
}
_UNTRIED = "in the gauges in which it has a value"
_LADDERS = {
    GAUGE: (Gauge.MOVING, Gauge.SHIFTED, Gauge.OTHER_ZERO),
    INVERSE: (Gauge.OTHER_INVERSE,),
}
"""For each hidden variable, the gauges that change it. The first that fails names the condition."""


def conditions(measure: Measure, value: Evaluator, envs: Sequence[Environment]) -> set[str]:
    found: set[str] = set()
    for hidden, ladder in _LADDERS.items():
        for gauge in ladder if hidden in dependencies(measure.claimed) else ():
            try:
                other = measure(value, [value.in_gauge(env, gauge) for env in envs])
            except (Unsolved, Undecided):
                found.add(_UNTRIED)
                continue
            if not is_negligible(other, value.precision.digits // 2):
                found.add(_NEEDS[gauge])
                break
            found.update(other.conditions)
    return found
