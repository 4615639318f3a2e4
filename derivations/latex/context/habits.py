"""Where an author puts weights, coupling and labels, which shows what a number in a script is."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace

from derivations.latex.context.compact import compact
from derivations.latex.context.shapes import (
    COUPLING,
    TAGS,
    WEIGHTS,
    Role,
    Script,
    Shape,
    Side,
    only_item,
    symbols_in,
    tag,
)
from derivations.latex.syntax.tree import Item, Related, Term, items_of
from derivations.latex.tex.tokens import Token

OF_A_STATE = ("E", "n", r"\Delta n", r"\Psi", r"\Phi", r"\mathcal{E}")
"""The letters on which a number, with no tag beside it, is usually a state's."""

_WEIGHTED_SUM = re.compile(r"Σ_\{[^{}]*\}\^\{([A-MP-Za-z](?:-1)?)\}\(?(?:δ_\{[^{}]*\}-)?ξ")
_TOP_WEIGHTED = r"(?:ξ_\{[^{}]*\}=|=)(?:frac\{1-ξ\}\{|\(1-ξ\)/\(?)%s(?:-1)?(?:[})\n]|$)"
_HOMO_AS_H = re.compile(r"[φψεJK](?:\^\{[^{}]*\})?_\{l?h[hl]?[,}]|[(⟨]h[hl]\|")
_OF_IMBALANCE = re.compile(r"[}A-SV-Z][(\[]Δn[)\],;_^]|∂Δn")
_OF_SITES = re.compile(
    r"n(?:=|≡|:=)\(?n_\{.\}|n_\{.\}\+n_\{.\}=[2N]|n_\{.\}=(?:2-)?n\b|n_\{[LRAB]\}"
)
_SCRIPTS = r"(?:[_^]\{[^{}]*\})+"
_EIGENVALUE = re.compile(rf"Ψ{_SCRIPTS}\[n\]⟩?=E{_SCRIPTS}\[n\]\|?Ψ")
_COUPLES = re.compile(r"α(?:\\hat\{[WVU]\}|[WV]_\{ee)|[_^]\{(?:[^{}]*,)?α(?:=[01])?[,}]")
_OF_STATES = re.compile(r"ξ\)?n_\{[01]\}")


class Habits:
    """What has been seen in the formulas of a manuscript, in our letters."""

    def __init__(self, formulas: Iterable[list[Token]] = ()) -> None:
        self._roles: dict[tuple[object, ...], set[Role]] = defaultdict(set)
        self.weighted: set[tuple[str, tuple[str, ...]]] = set()
        """The letters and tags that are written with weights somewhere."""
        self.with_argument: set[tuple[str, tuple[str, ...]]] = set()
        self.functionals: set[str] = set()
        """The letters that take a density or a potential in round brackets."""
        texts, letters = [], set[str]()
        for tokens in formulas:
            texts.append(compact(tokens))
            letters.update(x.text for x in tokens)
            for shape, span in symbols_in(tokens):
                shape = _without_dummies(shape, texts[-1])
                self._learn(shape, compact(tokens[max(0, span.start - 2) : span.start]))
                if compact(tokens[span.stop : span.stop + 2]) in ("[n", "(n", "(Δn", "[Δn"):
                    self.with_argument.add((shape.head, shape.tags))
                if compact(tokens[span.stop : span.stop + 3]) == "(v)":
                    self.functionals.add(shape.head)
        text = "\n".join(texts)
        if "(v|n)" in text or "(n|v)" in text:
            self.functionals.update(re.findall(r"([A-Z])\(n\)", text))
        self.has_weights = not letters.isdisjoint(WEIGHTS)
        self.has_bold_weights = not letters.isdisjoint(WEIGHTS[2:])
        self.has_frontier_letters = bool(_HOMO_AS_H.search(text))
        """Whether the HOMO is labelled h."""
        self.frontier_labels: dict[str, str] = {}
        """HOMO or LUMO for each letter that the prose calls so."""
        self.has_other_potential = bool(re.search(r"v(?:_\{(?:ext|ne|en)\})?'", text))
        """Whether there is a second external potential, v'."""
        self.numbers_potentials = "v_{2}" in text
        """Whether v_1 is one of several potentials, and not that at full coupling."""
        self.has_imbalance = bool(_OF_IMBALANCE.search(text))
        """Whether the dimer's functionals are written as functions of Δn."""
        self.labels_sites = bool(_OF_SITES.search(text)) and not _OF_STATES.search(text)
        """Whether the dimer's n_0 and n_1 are the occupations of its sites."""
        self.has_eigenvalues = bool(_EIGENVALUE.search(text))
        """Whether E_k[n] is an eigenvalue in the potential that gives n, and so its KS analogue."""
        self.has_coupling = bool(_COUPLES.search(text))
        """Whether α scales the interaction or labels a quantity somewhere."""
        self.of_weights = set(re.findall(r"ξ(?:_\{|\^\{\(?)(.)", text))
        """The labels that weights have."""
        limits = Counter(_WEIGHTED_SUM.findall(text))
        self.last_state = next((x for x, _ in limits.most_common()), "M")
        """The upper limit of a sum over the whole ensemble, in compact form."""
        self.size_letter = self.last_state[0] if limits else ""
        top = re.search(_TOP_WEIGHTED % re.escape(self.size_letter or "M"), text)
        self.top_extra = int("-1" not in top[0]) if top else None
        """If the last state has the weight w and the others share the rest: the size less M."""
        if top and not limits:
            self.size_letter = "M"
        self.equi_extra: int | None = None
        """How many states more than I the equi-ensemble with the weights w_I has."""

    def _learn(self, shape: Shape, before: str) -> None:
        for script in shape.having(Role.WEIGHTS, Role.COUPLING, Role.LABEL):
            for key in self._keys(shape, script.side):
                self._roles[key].add(script.role)
        if shape.having(Role.WEIGHTS):
            self.weighted.add((shape.head, shape.tags))
        is_averaged = before.endswith(("ξ", "ξ)")) and not shape.having(Role.WEIGHTS)
        if is_averaged and any(x.side is Side.BRACKETED for x in shape.having(Role.NUMBER)):
            self._roles[Side.BRACKETED,].add(Role.LABEL)

    @staticmethod
    def _keys(shape: Shape, side: Side) -> list[tuple[object, ...]]:
        """From the symbol itself to all that are like it."""
        return [(side, shape.head, shape.tags), (side, bool(shape.tags)), (side,)]

    def labels(self, head: str, side: Side = Side.BELOW) -> bool:
        """Whether this letter is seen with a label that is no number."""
        return Role.LABEL in self._roles[side, head, ()]

    def settled(self, shape: Shape) -> Shape:
        """The same symbol, with each number given the role that it has for this author."""
        if self.size_letter and shape.having(Role.WEIGHTS):  # the M of E^{M,w} says nothing new
            above = (x for x in shape.having(Role.TAG, Role.LABEL) if x.side is Side.ABOVE)
            sizes = [x for x in above if self._is_the_size(x)]
            shape = shape.without(*sizes)
        for script in shape.having(Role.NUMBER, Role.ELECTRONS):
            if script.role is Role.NUMBER:
                new = self._settled(shape, script)
            elif script.side is Side.BELOW and shape.item.text not in OF_A_STATE:
                new = script._replace(role=Role.LABEL)  # the N of ε_N
            else:
                continue
            shape = replace(shape, scripts=tuple(new if x is script else x for x in shape.scripts))
        return shape

    def _is_the_size(self, script: Script) -> bool:
        if script.tag:
            return script.tag == self.size_letter.lower() and script.tag not in TAGS
        item = only_item(script.entry)
        return bool(item and item.text == self.size_letter)

    def _settled(self, shape: Shape, script: Script) -> Script:
        item = only_item(script.entry)
        number = item.text if item and item.kind == "NUMBER" and item.is_bare else ""
        present = {x.role for x in shape.scripts}
        own, alike, anywhere = (self._roles[x] - present for x in self._keys(shape, script.side))
        is_of_a_state = shape.item.text in OF_A_STATE and shape.tags in ((), ("s",))
        if shape.head == "v" and number == "1" and self.numbers_potentials and not shape.tags:
            return script._replace(role=Role.LABEL) if script.side is Side.BELOW else script
        is_fraction = any(
            x.kind in ("SLASH", "FRACTION") for x in items_of(script.entry.members[0])
        )
        if is_fraction and Role.WEIGHTS in own and shape.head in ("E", "F", "T"):
            return _assigned(script, Role.WEIGHTS)  # F^{1/2} beside F^w
        is_second_label = script.side is not Side.BELOW and Role.LABEL in present
        if is_second_label and shape.head not in OF_A_STATE[2:]:  # the 0 of f_p^{(0)}
            beside = {x.side for x in shape.having(Role.LABEL)}
            is_seen = Role.LABEL in self._roles[script.side, shape.head, shape.tags]
            if is_seen and script.side not in beside and number in ("0", "1"):
                return script._replace(role=Role.LABEL)
        if script.side is Side.BRACKETED:
            is_plain = Role.WEIGHTS not in present or shape.item.text not in ("E", "n")
            if Role.LABEL in own and is_plain:
                return script._replace(role=Role.LABEL)
            if Role.LABEL in anywhere and is_plain and (is_of_a_state or not shape.tags):
                return script._replace(role=Role.LABEL)
            if not (number in ("0", "1") and anywhere & {Role.WEIGHTS, Role.COUPLING}):
                return tag(f"({number})", shape.item.token, Side.ABOVE) if number else script
        is_label = Role.LABEL not in present and (is_of_a_state or Role.LABEL in own)
        is_label &= is_of_a_state or Role.COUPLING not in own  # the μ of W_μ is a dummy
        if script.side is Side.BELOW and (is_label or number not in ("0", "1")):
            return script._replace(role=Role.LABEL)
        if number not in ("0", "1"):
            return script
        if Role.LABEL in own and is_of_a_state and not own & {Role.WEIGHTS, Role.COUPLING}:
            return script._replace(role=Role.LABEL)
        possible = {Role.COUPLING} | ({Role.WEIGHTS} if number == "0" else set())
        roles = own & possible
        if not roles and (script.side is not Side.BELOW or (shape.tags and shape.head != "v")):
            roles = alike & possible or anywhere & possible
        if script.side is Side.ABOVE and Role.WEIGHTS in present and Role.COUPLING not in present:
            roles = {Role.COUPLING}
        if len(roles) == 1:
            return _assigned(script, *roles)
        return script._replace(role=Role.LABEL) if script.side is Side.BELOW else script


def _without_dummies(shape: Shape, formula: str) -> Shape:
    """The μ of ∫dμ W_μ is no label."""
    labels = shape.having(Role.LABEL) if "∫_{" in formula else ()
    return shape.without(*(x for x in labels if f"d{compact([x.entry.token])}" in formula))


def _assigned(script: Script, role: Role) -> Script:
    """The 0 of F^0 as α = 0 or ξ = 0."""
    token = script.entry.token
    letter = Item(token.becomes("LETTER", WEIGHTS[0] if role is Role.WEIGHTS else COUPLING))
    members = ((Term(False, (letter,)),), *script.entry.members)
    return Script(role, script.side, Related(members, (Item(token.becomes("RELATION", "=")),)))
