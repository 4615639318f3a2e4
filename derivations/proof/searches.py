"""Searches over states, frames and density operators, from the variational principle.

What is searched must be c Tr[Γ (T + aW + U)], plus something fixed. For any potential u that is

    c (E[u] + excess + (U - u|n_Γ)),

where the excess is not negative, and is zero for the eigenstates of T + aW + u. A free search has
u = U. One that keeps n_Γ = n has the potential of n, whose eigenstates meet the constraint.
"""

from collections import defaultdict
from fractions import Fraction

from derivations.notation.calculus import Search
from derivations.proof import atoms, axioms, weightings
from derivations.proof.algebra import Algebra, placed
from derivations.proof.calculus import Name, substitute, written_out
from derivations.proof.ensembles import Ensemble
from derivations.proof.labels import (
    COMPONENT,
    GROUND,
    H0,
    H1,
    INDEX,
    POSITION,
    R0,
    STATE_SLOT,
    is_summed,
    scratch,
    sort_of,
)
from derivations.proof.terms import DELTA, Polynomial, Unsupported
from derivations.proof.variational import FRAME, trial_average, trial_excess

_K, _R = scratch(INDEX, "searched"), scratch(POSITION, "searched")
_OPERATORS = ("T", "W", "density operator")


def searched(
    algebra: Algebra,
    node: Search,
    body: Polynomial,
    variable: Name,
    constraint: tuple[Polynomial, Polynomial] | None = None,
    *,
    pinned: bool,
) -> Polynomial:
    """The extremum. A constraint is the trial's density and what that must be.

    If ξ is `pinned`, a sum over the given members may be written out.
    """
    refusal = Unsupported(
        f"the variational principle does not give this {node.sense} over {node.variable.name}"
    )
    with algebra.aside():
        shares = _shares(algebra, written_out(algebra, body), variable)
        kinetic, coupling, external = (_total(algebra, shares[x]) for x in _OPERATORS)
    if set(kinetic) != {()} or (kinetic[()] > 0) != node.is_lower:
        raise refusal
    scale = Fraction(kinetic[()])
    coupling, external = (algebra.scale(x, 1 / scale) for x in (coupling, external))
    formula = algebra.scale(shares["T"], 1 / scale)
    size = algebra.setting.states if pinned and variable == FRAME else None
    if size and formula == weightings.of_members(algebra, "xi", size):
        algebra.use(axioms.ASSUMPTIONS)
        weights = "xi"
    else:
        weights = weightings.named(algebra, formula) if variable == FRAME else "ground"

    def in_full(value: Polynomial) -> Polynomial:
        value = written_out(algebra, value)
        return substitute(algebra, value, ("weight", "xi"), formula) if weights == "xi" else value

    if weights not in algebra.admissible:
        raise Unsupported("an extremum is taken at weights that are not seen to be admissible")

    potential, least, slack = external, {}, {}
    if constraint is not None:
        density, target = constraint
        each = trial_average(algebra, variable, weights, algebra.atom(_OPERATORS[2], _R, H0, H1))
        mismatch = algebra.subtract(algebra.rename(each, {_R: R0}), density)
        if in_full(mismatch) or not atoms.is_density(algebra, target):
            raise refusal
        algebra.use(axioms.CONSTRAINT)
        potential = atoms.potential(algebra, weights, coupling, target)
        rest = algebra.subtract(external, potential)
        least, slack = (
            atoms.joined(algebra, POSITION, (rest, 1), (x, 1))
            for x in (target, algebra.subtract(density, target))
        )
    point = [coupling, potential]
    least = algebra.add(least, atoms.averaged(algebra, weights, point))
    above = algebra.add(slack, trial_excess(algebra, variable, Ensemble(weights, "", point)))
    fixed = in_full(algebra.subtract(body, algebra.add(least, above), scale))
    if any(variable in algebra.names(x) for x in (fixed, least, *point)):
        raise refusal
    return algebra.subtract(fixed, least, -scale)


def _shares(algebra: Algebra, body: Polynomial, variable: Name) -> dict[str, Polynomial]:
    """A guess at what multiplies each operator, with a slot for the state and for a position."""
    heads, shares = algebra.heads, defaultdict[str, Polynomial](dict)
    for term, coefficient in body.items():
        trials = [x for x in term if (heads[x[0]].name, heads[x[0]].tag) == variable]
        ends = {x for _, labels in trials for x in labels if sort_of(x) == COMPONENT}
        between = [x for x in term if x not in trials and ends & set(x[1])]
        if len(between) != 1:
            continue
        [(operator, labels)] = between
        slots = {trials[0][1][0] if variable == FRAME else GROUND: STATE_SLOT}
        slots |= {x: R0 for x in labels if sort_of(x) == POSITION}
        names = {x: slot for x, slot in slots.items() if is_summed(x)}
        rest = [
            (head, tuple(names.get(x, x) for x in own))
            for head, own in term
            if (head, own) not in (*trials, *between)
        ]
        rest += [(DELTA, (x, slot)) for x, slot in slots.items() if x not in names]
        name = heads[operator].name
        shares[name] = algebra.subtract(shares[name], algebra.expand(rest, []), -coefficient)
    return shares


def _total(algebra: Algebra, share: Polynomial) -> Polynomial:
    """x, for a share w_k x: weights have Σ_k w_k N_k/N = 1."""
    return algebra.multiply(placed(share, _K), atoms.displaced(algebra, _K), over=[_K])
