"""The steps of a proof, in the order in which a person would take them."""

from dataclasses import dataclass

from derivations.notation import Expression, Kind, n, n_ens, xi
from derivations.notation.algebra import (
    DensityOf,
    IndexSum,
    Integral,
    Inverse,
    LeftStar,
    MatrixElement,
    Pairing,
    Star,
)
from derivations.notation.analysis import DefiniteIntegral, Expansion, Limit
from derivations.notation.calculus import (
    At,
    ConstrainedSearch,
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
)
from derivations.notation.letters import Quantity, definition
from derivations.notation.node import Node
from derivations.notation.operators import Trace
from derivations.notation.orbitals import OrbitalSum
from derivations.notation.printing import to_text
from derivations.notation.statements import Link
from derivations.notation.variables import Index
from derivations.proof import axioms
from derivations.proof.conventions import Density, density_in
from derivations.proof.equivalences import Connection
from derivations.proof.labels import ALONG, R1
from derivations.proof.links import Judge, Outcome
from derivations.proof.printing import formula, shortened
from derivations.proof.terms import Polynomial
from derivations.proof.trusted_base import AXIOMS

_MOST_STEPS = 40
_ACTIONS = {
    At: "Substitute",
    Extremum: "Take the value at the stationary point, which bounds all others",
    ConstrainedSearch: "Take the eigenstates that have this density, which bound all others",
    DefiniteIntegral: "Take the antiderivative between the two ends",
    Limit: "Take the limit, from the first Taylor coefficients",
    OrbitalSum: "Sum over the orbitals",
    Trace: "Take the trace",
    IndexSum: "Sum over the states",
    Integral: "Sum over the positions",
    Inverse: "Invert",
    MatrixElement: "Evaluate the bracket",
    LeftStar: "Contract",
    Pairing: "Contract",
    Star: "Contract",
}


@dataclass(frozen=True)
class ProofStep:
    """A sentence, and the formula that it arrives at."""

    text: str
    formula: str


LEGEND = ProofStep(
    "Everything is reduced to the levels E_k and their derivatives in the potential. A subscript s"
    " marks the Kohn-Sham system and [n] a trial density; with no argument, a quantity is taken at"
    " the physical density.",
    "n_k = δE_k/δv,  χ_k = δn_k/δv,  E^ξ = Σ_k ξ_k E_k,  n^ξ = Σ_k ξ_k n_k,  χ = Σ_k ξ_k χ_k",
)


class Narrator:
    """Collects the steps. It only reads results that the judge has already worked out."""

    def __init__(self, judge: Judge):
        self.judge, self.reducer, self.algebra = judge, judge.reducer, judge.algebra
        self.steps: list[ProofStep] = []
        self._told: dict[Node, int] = {}

    def say(self, text: str, formula: str) -> None:
        self.steps.append(ProofStep(text, formula))

    def write(self, node: Expression) -> str:
        self.algebra.spend(4 * node.size)
        return shortened(to_text(node))

    def link(self, link: Link) -> str:
        return f"{self.write(link.left)} {link.sign} {self.write(link.right)}"

    def formula(self, value: Polynomial) -> str:
        return formula(self.algebra, self.judge.settled(value))

    def axioms(self, used: int) -> list[str]:
        names = {use.axiom for use in self.algebra.uses(used)}
        return [axiom.name for axiom in AXIOMS if axiom.name in names]

    def reduction(self, link: Link) -> None:
        """The parts of each side from the inside out, and then the side as a whole."""
        for name, side in (("left", link.left), ("right", link.right)):
            limit = len(self.steps) + _MOST_STEPS
            body = side.body if isinstance(side, StationaryState | Expansion) else side
            parts = [x for x in self.reducer.below(body, unfold=True) if isinstance(x, Expression)]
            written = set(self.reducer.below(body))
            # What a name stands for is told together with that name.
            merged = {_meaning(x) for x in parts if isinstance(x, Quantity)} - written
            # Their normal forms use ∫ n = N, which the derivative above them does not.
            slopes = (x for x in parts if isinstance(x, FunctionalDerivative) and x.coordinate == n)
            explicit = {
                x
                for slope in slopes
                if Density.EXPLICIT in density_in(slope)
                for x in self.reducer.below(slope.body, unfold=True)
                if Density.EXPLICIT in density_in(x)
            }
            for node in parts:
                if len(self.steps) < limit and not _is_reserved(node) and node not in explicit:
                    self._moved_potentials(node)
                    self._antiderivative(node)
                    if node not in merged and (action := _action(node, node in written)):
                        self._tell(node, action)
            if side.kind is not Kind.ZERO and body is side:
                result = self.formula(self.reducer.value(side))
                self.say(f"The {name} side in normal form.", f"{name} = {result}")
            elif isinstance(side, Expansion):
                result = f"{self.formula(self.reducer.value(body))} + O({self.write(side.scale)})"
                self.say(f"The {name} side in normal form.", f"{name} = {result}")

    def conclusion(self, link: Link, outcome: Outcome) -> None:
        remainder = formula(self.algebra, outcome.remainder)
        if outcome.cases:
            members = self.algebra.setting.states
            self.say(
                f"Write out the sums over the {members} members, for each value of the indices.",
                f"ξ_k = 0 for k ≥ {members}",
            )
            remainder = (
                remainder if outcome.relaxed or outcome.last_step or link.sign != "=" else "0"
            )
        if outcome.divisors and outcome.holds:
            divisors = ", ".join(map(self.write, outcome.divisors))
            self.say("Multiply both sides by the denominators, which are not zero.", divisors)
        if link.sign != "=":
            excess = "The larger side minus the smaller"
            if not (link.left.kind.is_scalar and link.right.kind.is_scalar):
                excess += ", between two copies of an arbitrary x,"
            if not outcome.holds:
                self.say(f"{excess} is not seen to have a sign.", remainder)
                return
            bounds = axioms.VARIATIONAL, axioms.SECTOR_VARIATIONAL, *axioms.SIGNS
            names = [x for x in self.axioms(outcome.signs) if x in bounds]
            reason = f" ({', '.join(names)})" if names else ""
            self.say(
                f"{excess} is made of parts that are not negative{reason}.", f"{remainder} ≥ 0"
            )
        elif isinstance(link.left, StationaryState) or isinstance(link.right, StationaryState):
            text = "Take the gradient among normalised states, at the state on the other side."
            self.say(text, f"gradient = {remainder}")
        elif outcome.last_step:
            self.say("Subtract the two sides.", f"left - right = {remainder}")
            self.say(outcome.last_step, "left - right = 0")
        elif isinstance(link.left, Expansion) or isinstance(link.right, Expansion):
            text = "Expand in the distance h from the point, and keep what lies below that order."
            self.say(text, f"left - right = {remainder}")
        elif outcome.relaxed:
            self.say(
                f"The difference vanishes {' and '.join(outcome.relaxed)}.",
                f"left - right = {remainder}",
            )
        else:
            text = "The two sides agree." if outcome.holds else "The two sides differ."
            self.say(text, f"left - right = {remainder}")

    def connection(self, found: Connection) -> None:
        if found.densities is not None:
            text = "Potentials agree if and only if their ensemble densities do, so both say this."
            self.say(text, f"{formula(self.algebra, found.densities)} = 0")
        for (source, target), image in zip(
            (("A", "B"), ("B", "A")), found.maps or (), strict=False
        ):
            product = formula(self.algebra, image) + (" ⋆" if any(image) else "")
            self.say(f"If {source} vanishes, so does {target}.", f"{target} = {product} {source}")

    def _moved_potentials(self, node: Expression) -> None:
        for potential, slope in self.reducer.solved.pop(node, []):
            moved = "δ" + self.formula(potential)
            if isinstance(node, Partial):
                moved = f"∂{self.formula(potential)}/∂{self.write(node.variable)}"
            elif isinstance(node, FunctionalDerivative):
                moved += f"/δ{self.write(node.coordinate)}"
            text = "Differentiate the density constraint and solve for the potential's change."
            self.say(text, f"{moved} = {self.formula(self.algebra.rename(slope, {ALONG: R1}))}")

    def _antiderivative(self, node: Expression) -> None:
        if found := self.reducer.antiderivatives.pop(node, None):
            whole, slope = map(self.formula, found)
            text = "Find an antiderivative, and check it by differentiating."
            self.say(text, f"∂({whole})/∂{self.write(node.variable)} = {slope}")

    def _tell(self, node: Expression, action: str) -> None:
        if node in self._told:
            return
        value, used = self.reducer(node, self.reducer.mode)
        for part in self.reducer.below(node, unfold=True):
            used &= ~self._told.get(part, 0)
        self._told[node] = self.reducer(node, self.reducer.mode).used
        forms = [self.write(node), self.formula(value)]
        if isinstance(node, Quantity) and not isinstance(meaning := _meaning(node), Quantity):
            forms.insert(1, self.write(meaning))
        names = ", ".join(self.axioms(used))
        if forms[0] != forms[-1]:
            self.say(
                f"{action} ({names})." if names else f"{action}.", " = ".join(dict.fromkeys(forms))
            )


def _is_reserved(node: Expression) -> bool:
    """Whether it is one term of an ensemble average inside a definition."""
    return any(isinstance(x, Index) and x.name == "_k" for x in node.free)


def _meaning(node: Quantity) -> Expression:
    unfolded = definition(node)
    return node if unfolded is None else unfolded


def _action(node: Expression, written: bool) -> str | None:
    """What the step for a node does; None if the node needs no step."""
    if isinstance(node, Quantity):
        meaning = _meaning(node)
        if node.kind in (Kind.STATE, Kind.OPERATOR) or meaning is node:
            return None
        if isinstance(meaning, Quantity):
            if meaning.argument == n_ens(xi):
                return "Insert the physical density"
            return "Unfold the name" if written else None
        if isinstance(meaning, At) and meaning.variable == n:
            return "Insert the density"
        return "Unfold the definition" if meaning.varied is None else "Differentiate"
    if node.varied is not None:
        return "Differentiate"
    if isinstance(node, DensityOf):
        return "Name the density" if written else None
    return _ACTIONS.get(type(node)) if written else None
