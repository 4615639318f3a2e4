"""From the syntax tree to a typed expression: sums, products, brackets and symbols."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field, replace
from fractions import Fraction

from derivations.latex.meaning import (
    binders,
    brackets,
    derivatives,
    dimer,
    functions,
    interaction,
    letters,
    one_electron,
    parameters,
    sums,
)
from derivations.latex.meaning.defined import DefinedSymbols, Pattern
from derivations.latex.meaning.electrons import added_electrons
from derivations.latex.meaning.factors import check_neighbours, is_symbol, joined, raised
from derivations.latex.meaning.literals import (
    LARGEST_EXPONENT,
    constant,
    letter_name,
    lone,
    number,
    position,
    positions,
)
from derivations.latex.meaning.occupations import TRIAL
from derivations.latex.meaning.protocol import Items, Left
from derivations.latex.meaning.scope import Context, as_operator, blamed
from derivations.latex.meaning.symbols import Symbol, read_symbol
from derivations.latex.syntax.tree import (
    Item,
    Listing,
    Terms,
    as_terms,
    first_token,
    lone_item,
    terms_of,
)
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import (
    E,
    Expression,
    Kind,
    NotationError,
    algebra,
    identity,
    n,
    occupation,
)
from derivations.notation.calculus import At, Variation
from derivations.notation.expression import Number
from derivations.notation.kinds import common
from derivations.notation.letters import Quantity, definition
from derivations.notation.variables import Index


@dataclass(frozen=True)
class ExpressionReader:
    """The `Meaning` of the parts of one statement."""

    context: Context
    defined: DefinedSymbols
    bound: dict[str, Expression] = field(default_factory=dict)

    def within(self, name: str, index: Expression) -> ExpressionReader:
        return replace(self, bound=self.bound | {name: index})

    def index(self, name: str) -> Expression:
        index = self.bound.get(name) or self.context.parameter(name)
        if index and index.kind.is_scalar:
            raise NotationError(
                f"{index} is a number here; an index has a lowest value, but no other limit"
            )
        if index.kind is Kind.ORBITAL if index else name in self.context.orbitals:
            raise NotationError(f"{name} labels an orbital here, and cannot label a state too")
        return index or self.context.free_index(name)

    def dummy(self, item: Item) -> Expression | None:
        name = letter_name(item)
        value = (self.bound.get(name) or self.context.parameter(name)) if name else None
        return value if value and value.kind not in (Kind.INDEX, Kind.ORBITAL) else None

    def points(self, item: Item) -> tuple[Expression, ...]:
        if self.context.setting.dimer and (sites := dimer.sites(item)):
            return sites
        found = positions(item)
        entries = (lone((x,)) for x in item.parts[0]) if found else ()
        return () if any(x and self.dummy(x) for x in entries) else found

    def is_defined(self, letter: str) -> bool:
        return any(not below for (_, below, _), _ in self.defined.forms(letter))

    def needs_excited(self, index: Expression) -> None:
        if isinstance(index, Index) and index.name not in self.bound:
            self.context.exclude_ground_state(index)

    def listing(self, listing: Listing) -> Expression:
        return self.sum(terms_of(listing))

    def sum(self, terms: Terms) -> Expression:
        values, left = [], Left()
        for term in terms:
            earlier = replace(left, bound=set(left.bound))
            values.append(self.product(deque(derivatives.with_fractions(term.items)), left))
            earlier.check_reach(values[-1], term.items[0].token)
            left.free |= values[-1].free
        with blamed(first_token(terms)):
            values = self.context.reconciled(values, first_token(terms))
        if len(terms) == 1 and not terms[0].negative:
            return values[0]
        kind = Kind.ZERO
        for term, value in zip(terms, values, strict=True):
            with blamed(term.items[0].token):
                kind = common(kind, algebra.linear_kind(value))
        return algebra.Sum(*(-x if t.negative else x for t, x in zip(terms, values, strict=True)))

    def product(self, items: Items, left: Left) -> Expression:
        """All of `items`, which are used up."""
        start = items[0].token
        if value := parameters.under_a_bar(self, items, left):
            return value
        rows: list[list[Expression]] = [[]]  # the factors between one ⋆ and the next
        juxtaposed = False
        while items:
            item, factors = items[0], rows[-1]
            if item.kind in ("TIMES", "STAR", "SLASH", "AT"):
                items.popleft()
                if not juxtaposed and item.kind != "TIMES":
                    raise Unreadable("nothing stands before this", item.token)
                if item.kind == "STAR":
                    rows.append([])
                elif item.kind != "TIMES":
                    factors[-1] = self._postfix(factors[-1], item, items, left)
                juxtaposed = item.kind in ("SLASH", "AT")
                continue
            if item.text == "bra":
                factors[:] = brackets.with_bra(self, factors, items.popleft())
                continue
            left.free.update(*(row[-1].free for row in rows[-2:] if row))
            value = self.factor(items, left)
            if juxtaposed:
                check_neighbours(factors[-1], value, item)
            factors.append(value)
            juxtaposed = True
        if not rows[-1]:
            raise Unreadable("a factor is missing", start)
        last = rows[-1][-1]
        points: tuple[Expression, ...] = ()
        if rows[1:] and isinstance(last, algebra.Value) and not any(x.kind.rank for x in rows[-1]):
            rows[-1][-1], points = last.body, last.positions  # χ ⋆ v(r) is (χ ⋆ v)(r)
        with blamed(start):
            if any(x.kind in (Kind.OPERATOR, Kind.STATE) for x in rows[0]):
                rows[0] = [as_operator(x) for x in rows[0]]
            value = joined(rows, self.context, start)
            return value(*points) if points else value

    def _postfix(self, value: Expression, item: Item, items: Items, left: Left) -> Expression:
        with blamed(item.token):
            if item.kind == "AT":
                return binders.evaluated(self, value, item, left)
            if items[0].kind == "BIG":
                raise Unreadable(r"write this quotient with \frac", item.token)
            pair = interaction.at_distance(items[0])
            below = pair or self.factor(items, left)
            if pair:
                items.popleft()
            if items and items[0].kind not in ("TIMES", "STAR", "SLASH"):
                raise Unreadable(r"how far does this / reach? Use \frac or brackets", item.token)
            if pair:
                return interaction.times(value, pair)
            if isinstance(value, Number) and isinstance(below, Number) and below.value:
                return Number(value.value / below.value)
            return algebra.Quotient(value, below)

    def factor(self, items: Items, left: Left) -> Expression:
        """The factor at the front of `items`, with all that it takes after it."""
        item = items.popleft()
        self.context.spend(1, item.token)
        with blamed(item.token):
            if item.kind == "BIG":
                return binders.big_operator(self, item, items, left)
            if item.text == r"\delta" and item.is_bare:
                return self._variation(item, items, left)
            if derivative := derivatives.read(self, item, items, left):
                return self._at_positions(derivative, None, items)
            if value := (
                one_electron.read(self, item, items, left)
                or interaction.read(self, item)
                or functions.read(self, item, items, left)
                or sums.step(self, item)
                or dimer.difference(self, item, items)
                or letters.two_electron_integral(self, item, items)
            ):
                return self._at_positions(value, None, items)
            if item.kind == "LETTER":
                return self._symbol(item, items)
            if (literal := number(item)) is not None:
                return self.scripted(Number(literal), item)
            if item.kind == "FRACTION":
                if not item.is_bare:
                    raise Unreadable("put brackets around a fraction with a script", item.token)
                value = algebra.Quotient(*map(self.listing, item.parts))
            elif item.kind == "OPEN":
                value = brackets.read(self, item)
            else:
                raise Unreadable("this cannot stand here", item.token)
            return self._at_positions(value, None, items)

    def _variation(self, item: Item, items: Items, left: Left) -> Expression:
        if not items:
            raise Unreadable("δ acts on nothing", item.token)
        operand = items[0]
        if operand.opens("(") and len(operand.parts) == 1 and operand.is_bare:
            terms = terms_of(operand.parts[0])
            ends = [position(lone_item((x._replace(negative=False),))) for x in terms]
            if all(ends) and [x.negative for x in terms] == [False, True]:
                items.popleft()
                return identity(*(x for x in ends if x))  # Dirac's δ(r - r')
        body = self.factor(items, left)
        if isinstance(body, algebra.Power) and not operand.opens("{["):
            raise Unreadable("is this the power of a variation? Use brackets", item.token)
        if split := derivatives.functional_and_argument(body):
            return At(Variation(split[0]), n, split[1])
        return Variation(body)

    def _symbol(self, item: Item, items: Items) -> Expression:
        if item.text == r"\hat{n}" and item.is_bare and items and len(self.points(items[0])) == 1:
            return self.scripted(algebra.DensityOperator(*self.points(items[0])), items.popleft())
        if value := self.dummy(item):
            return self.scripted(value, replace(item, below=(), primes=0))
        symbol = read_symbol(item, self)
        if self.context.occupations:
            value, bracket = dimer.applied(self, symbol, items)
        else:
            argument, bracket = self.argument(items) if symbol.takes_argument else (None, None)
            if (value := self.lookup(symbol, argument, items)) is None:
                raise symbol.unknown(argument)
        if value == E(0) and items and added_electrons(as_terms(items[0])):
            self.context.notes.append(
                f"line {item.token.line}: E_0(N±1) is read as a product, not as E_0^{{N±1}}"
            )
        if isinstance(value, Quantity) and value.name == "Delta_n_s":
            self.needs_excited(value.parameters[1])
            definition(value)  # raises for the ground state
        if bracket and not bracket.is_bare:
            if bracket.below or symbol.power:
                raise Unreadable(r"put \left. and \right| around what is meant", bracket.token)
            value = self.scripted(value, bracket)
        return self._at_positions(value, symbol.power, items)

    def lookup(
        self, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        """What the author has defined comes first, and as written before all else."""
        return self.theirs(symbol, argument, items) or self.ours(symbol, argument)

    def theirs(
        self, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        if value := self.defined.use(self, symbol, argument, items):
            return value
        plain = symbol.without_electrons()
        if value := self.defined.use(self, plain, argument, items):
            return value
        for key, kinds in self.defined.forms(plain.key[0]):
            relabelled = Kind.ORBITAL in kinds and letters.relabelled(plain, key[1], kinds, self)
            if relabelled and (value := self.defined.use(self, relabelled, argument, items)):
                return value
        return None

    def ours(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        plain = symbol.without_electrons()
        return dimer.letter(self, plain, argument) or letters.meaning_of(plain, argument, self)

    def define(self, pattern: Pattern, body: Expression) -> None:
        self.defined.add(pattern, body)

    def argument(self, items: Items) -> tuple[Expression | None, Item | None]:
        """The [n] after a letter, and its bracket. A bracket that is a factor stays in `items`."""
        if not items or not brackets.holds_one_sum(items[0]) or self.points(items[0]):
            return None, None
        if one_electron.is_kinetic(items[0]):
            return None, None
        value = self.listing(items[0].parts[0])
        if value == occupation:
            return TRIAL, items.popleft()
        items[0] = bracket = replace(items[0], value=value)
        alone = is_symbol(value) and bracket.is_bare
        if (value.kind.rank == 1 or value.kind is Kind.STATE) and (alone or bracket.opens("[")):
            return value, items.popleft()
        if alone:
            raise Unreadable(
                f"{value.kind} cannot be an argument; for a factor use ×", bracket.token
            )
        return None, None

    def _at_positions(self, value: Expression, power: Fraction | None, items: Items) -> Expression:
        if power and value.kind.rank != 1:
            value, power = raised(value, power), None
        if value.kind.rank and items and self.points(items[0]):
            value = value(*self.points(items[0]))
            return self.scripted(raised(value, power) if power else value, items.popleft())
        return raised(value, power) if power else value

    def scripted(self, value: Expression, item: Item) -> Expression:
        """`value` with the exponent, or the point of evaluation, that `item` carries."""
        if item.is_bare:
            return value
        if item.below and item.opens("[({.") and not positions(item):
            return binders.evaluated(self, value, item)
        last = lone(item.above[-1]) if item.above and item.kind == "OPEN" else None
        if last and last.text == "*" and value.kind.is_scalar:  # states and orbitals are real
            return self.scripted(value, replace(item, above=item.above[:-1]))
        exponent = constant(terms_of(item.above[0])) if len(item.above) == 1 else None
        if exponent is None or item.below or item.primes:
            raise Unreadable(
                "only a number can be an exponent, and no other script fits", item.token
            )
        if isinstance(value, Number) and exponent.denominator == 1 and value.value:
            size = max(value.value.numerator, value.value.denominator).bit_length()
            if size * abs(exponent) > 4 * LARGEST_EXPONENT:
                raise Unreadable(f"a number is past the limit of 10^{LARGEST_EXPONENT}", item.token)
            return Number(value.value ** int(exponent))
        return raised(value, exponent)
