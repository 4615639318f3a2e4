"""The steps of a proof, in the order in which a person would take them."""

from dataclasses import dataclass

from derivations.notation import Expression, Kind
from derivations.notation.algebra import Inverse, Negative, Sum
from derivations.notation.calculus import (
    Extremum,
    FunctionalDerivative,
    Partial,
    StationaryState,
    Variation,
)
from derivations.notation.definitions import definition
from derivations.notation.quantities import Quantity
from derivations.notation.statements import Link
from derivations.notation.variables import Index
from derivations.proof import axioms
from derivations.proof.links import Judge, Outcome
from derivations.proof.printing import formula
from derivations.proof.terms import Polynomial
from derivations.proof.written import Writer

_MOST_STEPS = 40
_DERIVATIVES = (Partial, FunctionalDerivative, Variation)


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
        self.write = Writer()
        self._told: set[Expression] = set()

    def say(self, text: str, formula: str) -> None:
        self.steps.append(ProofStep(text, formula))

    def link(self, link: Link) -> str:
        return f"{self.write(link.left)} {link.sign} {self.write(link.right)}"

    def formula(self, value: Polynomial) -> str:
        return formula(self.algebra, self.judge.settled(value))

    def axioms(self, used: int) -> list[str]:
        names = {use.axiom for use in self.algebra.uses(used)}
        return [axiom.name for axiom in axioms.AXIOMS if axiom.name in names]

    def reduction(self, link: Link) -> None:
        """The parts of both sides, the terms of a sum, and then each side as a whole."""
        for name, side in (("left", link.left), ("right", link.right)):
            limit = len(self.steps) + _MOST_STEPS
            body = side.args[0] if isinstance(side, StationaryState) else side
            for node in self.reducer.below(body, unfold=True):
                if isinstance(node, Expression) and len(self.steps) < limit:
                    self._part(node)
            for term in body.args if isinstance(body, Sum) else ():
                term = term.args[0] if isinstance(term, Negative) else term
                if len(self.steps) < limit:
                    self._tell(term, f"Reduce a term on the {name}")
            if side.kind is not Kind.ZERO and body is side:
                text = f"The {name} side in normal form."
                self.say(text, self.formula(self.reducer.value(side)))

    def conclusion(self, link: Link, outcome: Outcome) -> None:
        remainder = formula(self.algebra, outcome.remainder)
        if outcome.divisors and outcome.holds:
            divisors = ", ".join(map(self.write, outcome.divisors))
            self.say("Multiply both sides by the denominators, which are not zero.", divisors)
        if link.sign != "=":
            text = "The larger side minus the smaller is not seen to have a sign."
            if outcome.holds:
                text = "The larger side minus the smaller is a number that is not negative."
            if outcome.excesses:
                text = (
                    "The larger side minus the smaller is an energy of trial states minus the lowest"
                    f" one, so it is not negative by the {axioms.VARIATIONAL}."
                )
            self.say(text, remainder + " ≥ 0" * outcome.holds)
        elif isinstance(link.left, StationaryState) or isinstance(link.right, StationaryState):
            text = "Take the gradient among normalised states, at the state on the other side."
            self.say(text, f"gradient = {remainder}")
        elif outcome.relaxed:
            self.say(f"The difference vanishes {outcome.relaxed}.", f"left - right = {remainder}")
        else:
            text = "The two sides agree." if outcome.holds else "The two sides differ."
            self.say(text, f"left - right = {remainder}")

    def _part(self, node: Expression) -> None:
        reserved = any(isinstance(x, Index) and x.name == "_k" for x in node.free)
        if node in self._told or reserved:
            return
        if isinstance(node, _DERIVATIVES):
            for potential, slope in self.reducer.solved.pop(node, []):
                moved = self.write.operator(node, self.formula(potential))
                text = "Differentiate the density constraint and solve for the potential's change."
                self.say(text, f"{moved} = {self.formula(slope)}")
            self._tell(node, "Differentiate")
        elif isinstance(node, Inverse):
            self._tell(node, "Invert")
        elif isinstance(node, Extremum):
            self._tell(node, "Take the value at the stationary point, which bounds all others")
        elif isinstance(node, Quantity) and node.kind not in (Kind.STATE, Kind.OPERATOR):
            unfolded = definition(node)
            if unfolded is not None and not _is_alias(node, unfolded):
                self._tell(node, "Unfold the definition", unfolded)
            elif unfolded is not None and not node.signature.endswith("n"):
                self._tell(
                    node, "Insert the physical density" if "w" in node.signature else "Unfold"
                )

    def _tell(self, node: Expression, action: str, unfolded: Expression | None = None) -> None:
        if node in self._told:
            return
        self._told.add(node)
        value, used = self.reducer.traced(node)
        forms = [self.write(x) for x in (node, unfolded) if x is not None]
        forms = list(dict.fromkeys([*forms, self.formula(value)]))
        before = 0
        for child in node.children if unfolded is None else ():
            if child in self._told:
                before |= self.reducer.traced(child)[1]
        names = self.axioms(used & ~before)
        if len(forms) > 1:
            self.say(
                f"{action} ({', '.join(names)})." if names else f"{action}.", " = ".join(forms)
            )


def _is_alias(node: Quantity, unfolded: Expression) -> bool:
    """Whether a definition only fills in a parameter that was left out."""
    return isinstance(unfolded, Quantity) and unfolded.name == node.name
