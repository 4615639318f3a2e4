"""The reader of an author's expressions, which supplies the weights and densities left out."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

from derivations.latex.author import usual_symbols
from derivations.latex.author.completions import PHYSICAL, Completer, having, with_head, with_more
from derivations.latex.author.recognition import recognised
from derivations.latex.author.situation import Situation
from derivations.latex.author.sizes import written_out
from derivations.latex.author.stock_forms import (
    WITH_A_FACTOR,
    coupled_meaning,
    stock_forms,
)
from derivations.latex.author.translation import MEMBER, Translator
from derivations.latex.meaning.defined import Pattern
from derivations.latex.meaning.expressions import ExpressionReader
from derivations.latex.meaning.occupations import TRIAL, as_occupation
from derivations.latex.meaning.protocol import Items
from derivations.latex.meaning.scope import Dialect
from derivations.latex.meaning.symbols import Symbol
from derivations.latex.syntax.tree import Related
from derivations.notation import (
    Expression,
    Kind,
    n,
    occupation,
    other_v,
    v_ext,
    xi,
)
from derivations.notation.calculus import At, Partial
from derivations.notation.quantities.interacting import ONE
from derivations.notation.variables import Member

_NEVER_COMPLETED = (
    "N",
    "t",
    r"\xi",
    r"\zeta",
    r"\alpha",
    r"\delta",
    r"\pi",
    r"\hat{T}",
    r"\hat{W}",
)


@dataclass(frozen=True)
class AuthorsDialect(Dialect):
    situation: Situation

    def translated(self, entry: Related) -> Related:
        return Translator(self.situation).entry(written_out(entry, self.situation))

    def reader(self, usual: ExpressionReader) -> ExpressionReader:
        return _Reader(usual.context, usual.defined, situation=self.situation)


@dataclass(frozen=True, kw_only=True)
class _Reader(Completer):
    def lookup(
        self, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        head, below, above = symbol.key
        if head == MEMBER:
            return Member(*symbol.parameters) if having(symbol, Kind.INDEX) else None
        if head.removeprefix(r"\mathbf{").rstrip("}") in _NEVER_COMPLETED:
            return super().lookup(symbol, argument, items)
        if head.endswith("'") and (value := self._in_the_other_potential(symbol, argument, items)):
            return value
        stock = stock_forms(head)
        if stock.count:
            return replace(self, defined=stock)._defined(symbol, argument, items, (None, ONE))
        if slope := self._slope(symbol, argument):
            return slope
        if symbol.added is not None and not self.theirs(symbol, argument, deque(items)):
            symbol = symbol.without_electrons()
        # A plain H stays ours, and does not become the author's H[n] with its argument left out.
        is_plain = head in PHYSICAL and not (below or above or argument)
        is_plain &= not having(symbol, Kind.SCALAR, Kind.ZERO) and bool(self.defined.forms(head))
        if is_plain and (value := self.theirs(symbol, None, items) or self._tried(symbol, None)):
            return value
        return (
            self._defined(symbol, argument, items, (None,))
            or self._usual(symbol, argument)
            or self._defined(symbol, argument, items, (ONE,))
            or self._along_the_connection(symbol, argument, items)
        )

    def _slope(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        """On the dimer F'(n) is a derivative, unless the author has defined it."""
        primes, head = symbol.item.primes, symbol.key[0]
        if not (primes and self.context.occupations and symbol.item.text in ("E", "F", "T")):
            return None
        if not argument or argument.kind is not Kind.DENSITY or self.defined.forms(head):
            return None
        plain = replace(symbol, item=replace(symbol.item, primes=0))
        if (value := self.lookup(plain, TRIAL, deque())) is None:
            return None
        for _ in range(primes):
            value = Partial(value, occupation)
        return value if argument == TRIAL else At(value, occupation, as_occupation(argument))

    def _in_the_other_potential(
        self, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        """Beside a second potential v', E_0' and n_0' are what E_0 and n_0 are in that."""
        head, below, above = symbol.key
        if argument or above or symbol.item.primes > 1 or self.defined.forms(head):
            return None
        if (head, below, symbol.parameters) == ("v'", "ext", []):
            return other_v
        is_physical = symbol.item.text in PHYSICAL and below in ("", "ens")
        is_any = symbol.item.text in ("n", r"\Psi") and not (symbol.parameters or below)
        if not is_physical or is_any or not self.situation.habits.has_other_potential:
            return None
        value = self.lookup(replace(symbol, item=replace(symbol.item, primes=0)), None, items)
        return At(value, v_ext, other_v) if value else None

    def _along_the_connection(
        self, symbol: Symbol, argument: Expression | None, items: Items
    ) -> Expression | None:
        """E_c^α, W^α or H^α[v], which the author has not defined in a way that we can read."""
        situation, couplings = self.situation, having(symbol, Kind.SCALAR, Kind.ZERO)
        if len(couplings) != 1 or not (situation.may_guess and situation.has_prose):
            return None
        if (meaning := coupled_meaning(symbol.key, situation.usage)) is None:
            return None
        head = usual_symbols.stock_head(meaning)
        reader = replace(self, defined=stock_forms(head))
        value = reader._defined(with_head(symbol, head), argument, items, (None,))
        if value is None:
            return None
        situation.noticed.guessed.add(meaning.name)
        is_divided = meaning.name in WITH_A_FACTOR and situation.usage.assumes("per-coupling")
        return value / couplings[0] if is_divided else value

    def define(self, pattern: Pattern, body: Expression) -> None:
        """The weights and the density that were supplied in the body are parameters too."""
        situation, symbol = self.situation, pattern.symbol
        argument, body = pattern.argument, recognised(body)
        if (
            situation.noticed.hidden_weights
            and xi in body.free
            and not having(symbol, Kind.WEIGHTS)
        ):
            symbol = with_more(symbol, xi)
        arguments = [argument]
        if argument is None and not body.free.isdisjoint((n, occupation)):
            trial = n if n in body.free else TRIAL
            is_variant = situation.is_functional and situation.noticed.density
            arguments = [trial] if is_variant else [None, trial]
        for x in arguments:
            parameters = (*symbol.parameters, *filter(None, [x]))
            self.defined.add(Pattern(symbol, parameters, pattern.points), body)
        situation.noticed.defined.append(body)
