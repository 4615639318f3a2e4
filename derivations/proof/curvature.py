"""What follows from the concavity of the ensemble energy in the coupling and the potential.

Its second derivative along (a, u) is a² ∂²E/∂α² + 2a (∂n/∂α|u) + (u|χ ⋆ u) ≤ 0, and so
(x|χ⁻¹ ⋆ x) ≤ 0 for an x that sums to zero. The directions are guessed by completing squares. A
wrong guess does no harm, since each fact is built anew from its direction.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product

from derivations.proof import atoms, axioms
from derivations.proof.algebra import ONE, Algebra, placed
from derivations.proof.cone import Fact, fact
from derivations.proof.ensembles import Ensemble, ensemble_at
from derivations.proof.labels import INDEX, POSITION, R0, R1, Label, is_summed, scratch
from derivations.proof.terms import Factor, Polynomial, Term, connected

_K, _R, _S = scratch(INDEX, "k"), scratch(POSITION, "r"), scratch(POSITION, "s")

Axis = Term | None
"""A function of position, or None for the coupling."""
Matrix = dict[tuple[Axis, Axis], Polynomial]


def curvature_facts(
    algebra: Algebra, value: Polynomial, found: Sequence[Ensemble]
) -> Iterator[Fact]:
    for ensemble in (x for x in found if x.weights):
        with algebra.aside():
            direct = _matrix(algebra, value, ensemble, "level")
            inverted = _matrix(algebra, value, ensemble, "inverse response")
            directions, densities = (
                list(_squares(algebra, direct)),
                list(_squares(algebra, inverted)),
            )
        for coupling, potential in directions:
            yield fact(
                algebra, partial(_bend, algebra, ensemble, coupling, potential), axioms.CONCAVITY
            )
        for _, density in densities:
            yield fact(
                algebra,
                partial(_stiffness, algebra, ensemble, density),
                axioms.CONCAVITY,
                axioms.INVERSE,
            )
        if inverted and (None, None) in direct:
            yield fact(
                algebra, partial(_bend_at_fixed_density, algebra, ensemble), axioms.CONCAVITY
            )


def _slope(algebra: Algebra, ensemble: Ensemble, *positions: Label) -> Polynomial:
    """The energy's second derivative: in the potential at the positions, else in the coupling."""
    each = atoms.level(algebra, ensemble.point, _K, *positions, couplings=2 - len(positions))
    return algebra.multiply(ensemble.share(algebra, _K), each, over=[_K])


def _bend(algebra: Algebra, ensemble: Ensemble, a: Polynomial, u: Polynomial) -> Polynomial:
    """Minus the second derivative of the energy along (a, u)."""
    here, there = placed(u, _R), placed(u, _S)
    second = algebra.add(
        algebra.multiply(a, a, _slope(algebra, ensemble)),
        algebra.multiply(algebra.scale(a, 2), here, _slope(algebra, ensemble, _R), over=[_R]),
        algebra.multiply(here, there, _slope(algebra, ensemble, _R, _S), over=[_R, _S]),
    )
    return algebra.scale(second, -1)


def _restoring(algebra: Algebra, ensemble: Ensemble, change: Polynomial) -> Polynomial:
    """-χ⁻¹ ⋆ change: the potential that undoes a change of the density."""
    inverse = atoms.on_point(
        algebra, "inverse response", ensemble.point, R0, R1, tag=ensemble.weights or ""
    )
    return algebra.scale(atoms.joined(algebra, POSITION, (inverse, 2), (change, 1)), -1)


def _stiffness(algebra: Algebra, ensemble: Ensemble, density: Polynomial) -> Polynomial:
    change = atoms.projected(algebra, density, "n")
    return atoms.joined(algebra, POSITION, (change, 1), (_restoring(algebra, ensemble, change), 1))


def _bend_at_fixed_density(algebra: Algebra, ensemble: Ensemble) -> Polynomial:
    return _bend(
        algebra, ensemble, ONE, _restoring(algebra, ensemble, _slope(algebra, ensemble, R0))
    )


def _matrix(algebra: Algebra, value: Polynomial, ensemble: Ensemble, name: str) -> Matrix:
    """The coefficients with which second derivatives, or inverse responses, join two axes."""
    matrix: Matrix = {}
    for term, coefficient in value.items():
        for place, (number, labels) in enumerate(term):
            head = algebra.heads[number]
            ends = [x for x, sort in zip(labels, head.sorts, strict=False) if sort == POSITION]
            if head.name != name or (name == "level" and int(head.tag) + len(ends) != 2):
                continue
            if ensemble_at(algebra, term, place) != ensemble:
                continue
            core = [place, *(atoms.averaging(algebra, term, place)[1] if name == "level" else [])]
            split = _split(algebra, [x for i, x in enumerate(term) if i not in core], ends)
            if split is not None:
                first, second, scalar = split
                for key in ((first, second), (second, first)):
                    matrix[key] = algebra.subtract(
                        matrix.get(key, {}), scalar, Fraction(-coefficient, 2)
                    )
    return matrix


def _split(
    algebra: Algebra, factors: list[Factor], ends: list[Label]
) -> tuple[Axis, Axis, Polynomial] | None:
    """The functions on the two ends of a kernel, and the scalar that is left."""
    axes: list[Axis] = [None, None]
    groups, orientation = connected(factors), ONE[()]
    for side, end in enumerate(ends):
        function = algebra.atom("delta", R0, end) if not is_summed(end) else {}
        for group in [
            x for x in groups if is_summed(end) and any(end in labels for _, labels in x)
        ]:
            groups.remove(group)
            function = algebra.expand(
                [(h, tuple(R0 if x == end else x for x in y)) for h, y in group], []
            )
        if len(function) != 1:  # as in a trace, whose ends meet
            return None
        [(axes[side], sign)] = function.items()
        orientation *= sign
    scalar = algebra.expand([x for group in groups for x in group], [])
    return axes[0], axes[1], algebra.scale(scalar, orientation)


def _squares(algebra: Algebra, matrix: Matrix) -> Iterator[tuple[Polynomial, Polynomial]]:
    """The directions x, as a coupling and a function, that write the matrix as Σ d x xᵀ."""
    matrix = dict(matrix)
    axes = list(dict.fromkeys(first for first, _ in matrix))
    for pivot in axes:
        diagonal = matrix.get((pivot, pivot), {})
        if set(diagonal) != {()}:
            continue
        row = {
            x: algebra.scale(matrix.get((pivot, x), {}), 1 / Fraction(diagonal[()])) for x in axes
        }
        function = algebra.add(*(algebra.multiply({x: 1}, row[x]) for x in axes if x is not None))
        yield row.get(None, {}), function
        for first, second in product(axes, axes):
            square = algebra.multiply(row[first], row[second])
            matrix[first, second] = algebra.subtract(
                matrix.get((first, second), {}), square, diagonal[()]
            )
