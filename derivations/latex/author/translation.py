"""An author's syntax tree with each symbol written as we write it."""

from __future__ import annotations

import re
from collections import deque
from dataclasses import dataclass, replace

from derivations.latex.author import (
    ellipses,
    orbital_spellings,
    particles,
    shorthands,
    sites,
    usual_symbols,
)
from derivations.latex.author.situation import Situation, w
from derivations.latex.author.trees import (
    bracket,
    equated,
    letter,
    mapped,
    standing_for,
    whole_number,
)
from derivations.latex.author.tuples import without_the_ground_state
from derivations.latex.context.declarations import Family
from derivations.latex.context.shapes import (
    WEIGHTS,
    Role,
    Script,
    Shape,
    Side,
    entry_of,
    only_item,
    shape_of,
    tag,
)
from derivations.latex.meaning.literals import constant, index_name
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Related,
    Terms,
    as_listing,
    as_terms,
    items_in,
    lone_item,
    members_of,
)
from derivations.latex.syntax.vocabulary import FUNCTIONS, POSITION_LETTERS
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Kind, WeightTuple
from derivations.notation.expression import as_expression

MEMBER = r"\mathrm{member}"
"""With a label, the factor that ends a sum with the ensemble."""

_TWO_STATES = WeightTuple(w)
_NO_SYMBOLS = (r"\delta", "d", r"\nabla", r"\infty", "e", "O", r"\mathcal{O}", *POSITION_LETTERS)
_RESPONSE = re.compile(r"[δ∂d]Δ?n(?:\([^()]*\))?(?:\}\{|/)[δ∂d](?:Δ?v(?:_\{ext\})?(?![_^])|ξ|U)")
"""In δn/δv or ∂n/∂ξ, the n is the density that the potential gives."""
_OF_POSITION = ("n", "v", r"\varphi")
_ONE_ELECTRON = (r"\hat{t}", r"\hat{h}", "h", "v", r"\hat{v}", r"\nabla")


@dataclass(frozen=True)
class Translator:
    situation: Situation
    is_inside: bool = False
    """Within a script, an argument or a bracket with a bar, where no position is left out."""

    @property
    def inside(self) -> Translator:
        return self if self.is_inside else replace(self, is_inside=True)

    def entry(self, entry: Related) -> Related:
        entry = ellipses.without_last_dots(entry)
        members = tuple(map(self.terms, entry.members))
        return Related(members, tuple(map(self._scripts, entry.relations)))

    def listing(self, listing: Listing) -> Listing:
        return tuple(map(self.entry, listing))

    def terms(self, terms: Terms) -> Terms:
        terms = shorthands.as_real(terms)
        terms = ellipses.as_sum(terms) if "…" in self.situation.text else terms
        if re.search(r"\\hbar|e\^\{2\}", self.situation.text):
            units = orbital_spellings.in_atomic_units
            terms = tuple(x._replace(items=mapped(x.items, units)) for x in terms)
        is_external = not self.situation.varies_the_potential
        if (operators := tuple(particles.written_out(x, is_external) for x in terms)) != terms:
            terms = shorthands.with_hats((Related((operators,), ()),), self.situation)[0].members[0]
        kept = [
            x for x in terms if self.is_inside or not shorthands.is_a_constant(x, self.situation)
        ]
        found = tuple(x._replace(items=self._items(x.items)) for x in kept)
        return found or as_terms(whole_number(0, terms[0].items[0].token))

    def _scripts(self, item: Item) -> Item:
        if not (item.below or item.above):
            return item
        below, above = (tuple(map(self.inside.listing, x)) for x in (item.below, item.above))
        return replace(item, below=below, above=above)

    def _items(self, items: tuple[Item, ...]) -> tuple[Item, ...]:
        rest, done = deque(shorthands.with_bar_last(items)), list[Item]()
        while rest:
            item = orbital_spellings.with_labels_only(shorthands.as_pairing(rest.popleft()))
            item = orbital_spellings.with_frontier(item, rest, self.situation)
            item = orbital_spellings.with_laplacian(item, self.situation)
            function = FUNCTIONS.get(item.text.removeprefix(r"\mathrm{").rstrip("}"))
            if average := shorthands.ensemble_average(item, self.situation):
                rest.extendleft(reversed(average))
            elif item.kind == "BIG" and item.text == "sum":
                done += self._sum(item, rest)
            elif item.kind != "LETTER" or item.text == r"\partial":
                done.append(self._bracket(item))
            elif function == "trace" and rest:
                done += [item, self._bracket(shorthands.traced(rest, self.situation))]
            elif item.text in _NO_SYMBOLS or function:
                done.append(item)
            else:
                is_varied = done and done[-1].text in (r"\delta", r"\partial", "d")
                is_density = item.is_bare and item.text in ("n", r"\Delta n")
                text = self.situation.text
                is_fixed = "δv" not in text and re.search(r"[\[(]Δ?n[\])]", text)
                if is_varied and is_density and not is_fixed and _RESPONSE.search(text):
                    item = replace(item, below=((tag("ens", item.token).entry,),))
                done += self._symbol(item, rest)
        is_integral = any(x.text == "int" and x.is_bare for x in done)
        for i in range(1, len(done)) if is_integral else ():
            if done[i - 1].text == "d" and done[i].text == r"\tau":  # the volume element
                done[i] = replace(done[i], token=done[i].token.becomes("LETTER", "r"))
        if self._is_pointwise and is_integral and all(x.text != "d" for x in done):
            done += [letter(x, done[-1].token) for x in "dr"]
        return tuple(done)

    @property
    def _is_pointwise(self) -> bool:
        return self.situation.is_pointwise and not self.is_inside

    def _bracket(self, item: Item) -> Item:
        parts = list(item.parts)
        if item.text in ("ket", "bra") or (item.opens("⟨") and len(parts) > 1):
            middle = items_in(*(x for part in parts[1:-1] for x in members_of(part)))
            if not any(x.text in _ONE_ELECTRON for x in middle) or r"\hat" in self.situation.text:
                parts = shorthands.with_kets(parts, self.situation)
        if item.opens("⟨") and len(parts) == 3:
            parts[1] = shorthands.with_hats(parts[1], self.situation)
        if orbital_spellings.is_integral(item, parts):
            self.situation.noticed.weights = True
            if not item.above and usual_symbols.follows_the_ensemble(self.situation):
                self.situation.noticed.hidden_weights = True
                weights = standing_for(self.situation.weights, item.token)
                return replace(item, above=(as_listing(weights),))
        return replace(
            self._scripts(item),
            parts=tuple(map((self.inside if len(parts) > 1 else self).listing, parts)),
        )

    def _sum(self, sign: Item, body: deque[Item]) -> list[Item]:
        """A sum up to the ensemble's last state is one over its members."""
        habits, limit = self.situation.habits, sign.above[0] if len(sign.above) == 1 else None
        if not limit or len(limit) > 1 or limit[0].relations or len(sign.below) != 1:
            return [sign]
        terms = limit[0].members[0]
        written = "".join("-" * x.negative + "".join(y.text for y in x.items) for x in terms)
        index = lone_item(sign.below[0][0].members[0])
        is_label = f"_{{{written[0]}}}" in self.situation.text and written[0] != "M"
        if written != habits.last_state or is_label or not index or not index_name(index):
            return [sign]
        whole = replace(sign, above=(as_listing(letter(r"\infty", sign.token)),))
        below = (as_listing(index),)
        if any(x.text in WEIGHTS and _texts(x.below) == _texts(below) for x in body):
            return [whole]
        return [whole, replace(letter(MEMBER, sign.token), below=below)]

    def _symbol(self, item: Item, rest: deque[Item]) -> list[Item]:
        situation = self.situation
        item = shorthands.with_density_as_argument(item, rest, situation)
        if item.text in WEIGHTS and item.primes == 1 and item.text.endswith(("xi", "xi}")):
            item = replace(item, token=letter(item.text.replace("xi", "zeta"), item.token).token)
            item = replace(item, primes=0)
        if item.text == r"\xi" and not item.below and _is_a_power(item):
            if situation.family:
                return [replace(item, token=letter(w.name, item.token).token)]
            if situation.setting.neutral == 2 and situation.habits.has_bold_weights:
                return [replace(item, below=(as_listing(whole_number(1, item.token)),))]
        if item.text in WEIGHTS and rest and _texts(rest[0].parts) == [r"\mathbf{\xi}"]:
            rest.popleft()  # ξ_0(ξ)
        shape = situation.habits.settled(shape_of(item, rest))
        for _ in range(shape.taken):
            rest.popleft()
        shape = self._with_weights(
            shorthands.with_electrons(shorthands.with_dummies(shape, situation), situation)
        )
        shape = shorthands.with_own_potentials(shape, situation)
        head, shape = shape.head, usual_symbols.translated(shape, situation)
        scripts = [
            x._replace(entry=self.inside.entry(x.entry)) if x.role is Role.OTHER else x
            for x in shape.scripts
        ]
        shape = replace(shape, scripts=tuple(scripts))
        after = sites.arguments(shape, situation)
        if spelled := sites.spelled_out(head, shape, after, self.inside._bracket, situation):
            rest.extendleft(reversed(after))
            return spelled
        done = [sites.translated(shape, situation) or shape.assembled()]
        if after and item.text in situation.habits.functionals and not shape.points:
            after[0] = replace(after[0], token=after[0].token.becomes("OPEN", "["))
        if self._is_pointwise and shape.item.text in _OF_POSITION and not shape.points:
            count = sum(x.opens("[") for x in after[:1])
            point = bracket(as_terms(letter("r", item.token)), item.token)
            done += [*map(self.inside._bracket, after[:count]), point]
            del after[:count]
        elif self._is_pointwise and after and after[0].opens("["):
            done.append(self.inside._bracket(after.pop(0)))
        rest.extendleft(reversed(after))
        return done

    def _with_weights(self, shape: Shape) -> Shape:
        """The weights as we write them, and without the tag of a particular ensemble."""
        situation, token = self.situation, shape.item.token
        given, family = shape.having(Role.WEIGHTS), situation.family
        for script in shape.having(Role.TAG):
            if tagged := situation.usage.family(script.tag):
                shape, family = shape.without(script), tagged
                given = given or [Script(Role.WEIGHTS, Side.ABOVE, entry_of(letter(r"\xi", token)))]
                break
        else:
            usual = family if situation.size else situation.usage.family()
            if family and family is not usual and given:
                family = usual or Family("", _TWO_STATES)
        if not given:
            return shape
        entries = [y for x in given for y in self._weights(x.entry, family)]
        singles = [only_item(x.entry) for x in given]
        if len(given) > 1 and all(x and x.text == r"\xi" and x.below for x in singles):
            entries = [entry_of(letter(r"\mathbf{\xi}", token))]
        scripts = (Script(Role.WEIGHTS, Side.ABOVE, x) for x in entries)
        return shape.without(*given).with_scripts(*scripts)

    def _weights(self, entry: Related, family: Family | None) -> list[Related]:
        entry = without_the_ground_state(entry, self.situation)
        first, token = lone_item(entry.members[0]), entry.token
        if family and first and first.text == r"\xi" and first.is_bare:
            value = constant(entry.members[-1]) if entry.relations else None
            if family.weights is None or (entry.relations and value is None):
                raise Unreadable("the weights of this ensemble are not in the notation", token)
            weights = family.weights
            if value is not None and weights.kind is Kind.WEIGHTS:
                weights = weights.subs(w, as_expression(value))
            return [entry_of(standing_for(weights, token))]
        if first and not entry.relations and first.opens("{"):  # {w_k}
            inner = first.parts[0]
            if len(inner) == 1 and (inner[0].relations or _is_of_one_ion(inner[0])):
                return self._weights(inner[0], family)
            return [entry_of(letter(r"\mathbf{\xi}", token))]
        if first and first.text == r"\xi" and first.is_bare and self.situation.setting.neutral == 2:
            first, entry = self._symbol(first, deque())[0], self.entry(entry)
        is_single = first and first.text in WEIGHTS and first.below
        if first and is_single and first.text.startswith(r"\mathbf"):
            raise Unreadable("which set of weights is this? Only ξ and ζ are known", token)
        if first and is_single and not entry.relations and self.situation.setting.n_centred:
            alone = equated(letter(r"\mathbf{\xi}", token), as_terms(whole_number(0, token)))
            return [alone, equated(first, as_terms(first))]
        if first and first.is_bare and first.text in WEIGHTS:
            return [entry._replace(members=(entry.members[0], *map(self.terms, entry.members[1:])))]
        return [self.entry(entry)]


def _texts(listings: tuple[Listing, ...]) -> list[str]:
    return [x.text for listing in listings for x in items_in(*members_of(listing))]


def _is_of_one_ion(entry: Related) -> bool:
    item = only_item(entry)
    return bool(item and _texts(item.below) in (["+"], ["-"]))


def _is_a_power(item: Item) -> bool:
    return all(len(x) == 1 and constant(x[0].members[0]) is not None for x in item.above)
