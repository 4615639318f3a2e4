"""Symbols with the weights, the coupling and the density that the author leaves out."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from derivations.latex.author import usual_symbols
from derivations.latex.author.situation import Situation
from derivations.latex.author.stock_forms import (
    carried_out,
    stock_forms,
)
from derivations.latex.author.trees import letter
from derivations.latex.meaning.expressions import ExpressionReader
from derivations.latex.meaning.occupations import TRIAL
from derivations.latex.meaning.protocol import Items
from derivations.latex.meaning.symbols import Symbol
from derivations.notation import (
    Expression,
    Kind,
    NotationError,
    density,
    ground,
    n,
    n_ens,
    v_ext,
    xi,
)
from derivations.notation.calculus import At
from derivations.notation.letters import Quantity, Slot
from derivations.notation.operators import Outer
from derivations.notation.variables import Level, Variable

_STATES = (r"\Psi", r"\Phi")
PHYSICAL = ("E", "n", r"\Psi", r"\hat{H}", r"\hat{\Gamma}", r"\Gamma", r"\chi")
"""Without a tag, a coupling or a density, these belong to the physical system."""
_OF_THE_KS_SYSTEM = (*usual_symbols.OF_ORBITALS, r"\Phi", r"\mathcal{E}")
_EIGENVALUES = {"E": r"\check{E}", r"\mathcal{E}": r"\check{\mathcal{E}}"}


def having(symbol: Symbol, *kinds: Kind) -> list[Expression]:
    return [x for x in symbol.parameters if x.kind in kinds]


def with_head(symbol: Symbol, head: str, below: str = "") -> Symbol:
    item = replace(symbol.item, token=letter(head, symbol.item.token).token)
    return replace(symbol, item=item, below=below)


def with_more(symbol: Symbol, *more: Expression | None) -> Symbol:
    order = {Kind.WEIGHTS: 0, Kind.SCALAR: 1, Kind.ZERO: 1}
    parameters = sorted(
        (*symbol.parameters, *filter(None, more)), key=lambda x: order.get(x.kind, 2)
    )
    return replace(symbol, parameters=parameters)


@dataclass(frozen=True, kw_only=True)
class Completer(ExpressionReader):
    situation: Situation

    # What is left out

    def _weights(self, symbol: Symbol, argument: Expression | None) -> Expression:
        """The weights of a symbol that has none: the ensemble's, or those of the ground state."""
        situation, (head, below, above) = self.situation, symbol.key
        usage, weighted = situation.usage, situation.habits.weighted
        written = head, tuple(sorted(filter(None, f"{below},{above}".lower().split(","))))
        own = (y for x, y in situation.own.items() if x[:2] == written and not y.is_rival)
        if situation.has_weights and any(x.is_averaged for x in own):
            return situation.weights  # its definition wrote them out
        is_of_orbitals = head in _OF_THE_KS_SYSTEM or head.startswith(r"\mathrm{ks-")
        is_ensemble = usual_symbols.follows_the_ensemble(situation, is_of_orbitals=is_of_orbitals)
        # The eigenproblem at a coupling is that of the ensemble whose density it keeps.
        is_coupled = head in PHYSICAL and not below and having(symbol, Kind.SCALAR, Kind.ZERO)
        if not usage.assumes("implicit-weights") and not (is_coupled and situation.has_prose):
            tags = tuple(sorted(filter(None, f"{below},{above}".split(","))))
            tags = () if head in usual_symbols.OF_ORBITALS else tags
            is_ensemble &= {(head, tags), (rf"\mathcal{{{head}}}", tags)}.isdisjoint(weighted)
            if argument and head not in _OF_THE_KS_SYSTEM and not head.startswith(r"\mathrm"):
                has_weighted_functionals = any(x[1] or "F" in x[0] for x in weighted)
                is_ensemble &= situation.has_prose and not has_weighted_functionals
        return situation.weights if is_ensemble else ground

    def _density(self, symbol: Symbol, weights: Expression) -> Expression:
        """The argument of a functional that has none."""
        if self._is_at_the_trial_density(symbol):
            return TRIAL if self.context.occupations else n
        return n_ens(weights)

    def _is_at_the_trial_density(self, symbol: Symbol) -> bool:
        """One who elsewhere writes X^ξ[n] means the physical density by X^ξ, as our paper does."""
        situation, (head, below, _) = self.situation, symbol.key
        if situation.is_functional and self.context.occupations and situation.varies_the_occupation:
            return True
        if not situation.is_functional:
            return False
        if situation.usage.assumes("implicit-density") or situation.is_definition:
            return True
        is_written_out = (head, (below,) if below else ()) in situation.habits.with_argument
        is_like_ours = having(symbol, Kind.WEIGHTS) and not having(symbol, Kind.SCALAR, Kind.ZERO)
        return not (is_like_ours and (is_written_out or not situation.has_prose))

    def _completions(
        self, symbol: Symbol, argument: Expression | None, couplings: tuple[Expression | None, ...]
    ) -> Iterator[tuple[Symbol, Expression | None]]:
        """The symbol with what it leaves out, the likeliest way first."""
        given = having(symbol, Kind.WEIGHTS)
        weights = given[0] if given else self._weights(symbol, argument)
        added = [None] if given else [None, weights][:: 1 if weights == ground else -1]
        supplied = self._density(symbol, weights)
        arguments = (
            [argument] if argument else [None, supplied][:: -1 if supplied in (n, TRIAL) else 1]
        )
        if having(symbol, Kind.SCALAR, Kind.ZERO):
            couplings = (None,)
        for coupling, own_argument, own_weights in product(couplings, arguments, added):
            yield with_more(symbol, own_weights, coupling), own_argument

    def _noting(
        self, value: Expression, written: Symbol, read: Symbol, argument: Expression | None
    ) -> Expression:
        noticed, is_completed = (
            self.situation.noticed,
            len(read.parameters) > len(written.parameters),
        )
        noticed.weights |= not having(written, Kind.WEIGHTS) and (
            argument is None or written.key[1] != "h"
        )
        noticed.density |= argument is None
        noticed.hidden_weights |= xi in value.free and (is_completed or argument is None)
        return value

    def _defined(
        self,
        symbol: Symbol,
        argument: Expression | None,
        items: Items,
        couplings: tuple[Expression | None, ...],
    ) -> Expression | None:
        if not self.defined.forms(symbol.key[0]):
            return None
        for full, own_argument in self._completions(symbol, argument, couplings):
            if value := self.theirs(full, own_argument, items):
                is_stock = self.defined is stock_forms(symbol.key[0])
                value = carried_out(value) if is_stock else value
                return self._noting(value, symbol, full, argument)
        return None

    # Our own symbols

    def _tried(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        try:
            return self.ours(symbol, argument)
        except NotationError:
            return None

    def _usual(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        situation, (head, below, above) = self.situation, symbol.key
        has_coupling = bool(having(symbol, Kind.SCALAR, Kind.ZERO))
        labels = having(symbol, Kind.INDEX)
        if below == "ens" and head != "N":
            usual = situation.weights if situation.habits.has_weights else ground
            weights = None if having(symbol, Kind.WEIGHTS) else usual
            return self._usual(with_more(replace(symbol, below=""), weights), argument)
        if head == r"\Delta v" or (head == "v" and labels and self.context.occupations):
            return self.ours(symbol, argument)
        if head in (r"\hat{\Gamma}", r"\Gamma") and labels and labels == symbol.parameters:
            state = None if below or above else self._usual(with_head(symbol, r"\Psi"), argument)
            return state and Outer(state, state)
        if head == "n" and not above and below in ("", "s") and len(labels) == 1:
            return self._density_of_a_state(symbol, argument)
        if head == r"\chi" and labels == [Level(0)] and not below and self._means_chi_s():
            rest = [x for x in symbol.parameters if x not in labels]
            return self._usual(replace(symbol, below="s", parameters=rest), argument)
        if head in _STATES and not labels and (has_coupling or argument) and not above:
            return self._usual(with_more(symbol, Level(0)), argument)
        is_of_a_density = argument is not None and argument.kind is not Kind.POTENTIAL
        if head in PHYSICAL and not (below or above or has_coupling or is_of_a_density):
            return self._physical(symbol, argument)
        if not (symbol.parameters or below or above or argument) and head not in ("F", r"\Phi"):
            return self.ours(symbol, argument)
        if head == "n" and has_coupling and not below:  # the same along the connection
            weights = next(iter(having(symbol, Kind.WEIGHTS)), None) or self._weights(symbol, None)
            return self._noting(self._density(symbol, weights), symbol, symbol, argument)
        return self._completed(symbol, argument)

    def _means_chi_s(self) -> bool:
        """Whether χ_0 is the Kohn-Sham response, as it is unless χ has states as labels."""
        return self.situation.has_prose and not self.situation.habits.labels(r"\chi")

    def _physical(self, symbol: Symbol, potential: Expression | None) -> Expression | None:
        value = self._tried(symbol, potential)
        if isinstance(value, Quantity) and value.weights is not None and value.index is not None:
            return self._completed(symbol, potential)
        if value is None and not symbol.parameters and symbol.key[0] in ("E", r"\chi"):
            weights = self._weights(symbol, None)
            is_ground = symbol.key[0] == "E" and weights == ground
            full = with_more(symbol, Level(0) if is_ground else weights)
            value = self._physical(full, potential)
            return value and self._noting(value, symbol, full, potential or n)
        if value is None and potential:
            physical = self._physical(symbol, None)
            if physical is not None and not isinstance(physical, Variable):
                value = At(physical, v_ext, potential)
        self.situation.noticed.physical |= (
            bool(value) and not potential and not isinstance(value, Variable)
        )
        return value or self.ours(symbol, potential)

    def _density_of_a_state(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        if len(symbol.parameters) == 1 and not (
            symbol.below or argument or self.situation.has_prose
        ):
            return self.ours(symbol, None)
        state = with_head(symbol, r"\Phi", "s") if symbol.below else with_head(symbol, r"\Psi")
        value = self._usual(state, argument)
        return value and density(value)

    def _completed(self, symbol: Symbol, argument: Expression | None) -> Expression | None:
        situation, (head, below, _) = self.situation, symbol.key
        usage, labels = situation.usage, having(symbol, Kind.INDEX)
        is_kohn_sham_state = head in (r"\Phi", r"\mathcal{E}") and bool(labels)
        if head == r"\Phi" and not symbol.parameters and not below:
            return self.ours(symbol, argument)
        is_optimised = usage.assumes("orbital-optimised") or not (
            situation.has_prose or usage.assumes("ensemble-orbitals") or below
        )
        written, symbol = symbol, replace(symbol, below="") if is_kohn_sham_state else symbol
        if is_kohn_sham_state and below not in ("", "s"):
            return None
        has_coupling = bool(having(symbol, Kind.SCALAR, Kind.ZERO))
        for full, own_argument in self._completions(symbol, argument, (None,)):
            has_weights = bool(having(full, Kind.WEIGHTS))
            if is_kohn_sham_state and not has_weights and (below or not is_optimised):
                continue
            if is_kohn_sham_state and is_optimised and not below and len(symbol.parameters) == 1:
                full, own_argument = symbol, argument
            is_of_one_state = labels and head in ("F", "T", "E") and (below or head != "E")
            if is_of_one_state and having(full, Kind.WEIGHTS) == [ground] and full != written:
                continue  # such a functional of an excited state is not ours
            is_supplied = own_argument in (n, TRIAL) and argument is None
            is_of_a_density = own_argument is None or own_argument.kind is not Kind.POTENTIAL
            is_a_level = head in _EIGENVALUES and labels and not full.below
            is_eigenvalue = has_coupling or is_supplied or usage.assumes("ks-eigenvalues")
            is_eigenvalue |= bool(argument) and self.situation.habits.has_eigenvalues
            if is_a_level and is_of_a_density and is_eigenvalue:
                full = with_head(full, _EIGENVALUES[head])
            if value := self._tried(full, own_argument):
                if isinstance(value, Quantity) and not value.parameters:
                    return value
                if "δn" in situation.text and _lacks_its_density(value):
                    value = value[n_ens(value.weights)]
                is_variable = isinstance(value, Variable)
                return value if is_variable else self._noting(value, written, full, argument)
        return None


def _lacks_its_density(x: Expression) -> bool:
    """Whether it is an energy such as E_xc^ξ, which needs its argument to be differentiated."""
    if not isinstance(x, Quantity) or x.weights is None or x.index is not None:
        return False
    return x.kind.is_scalar and (*x.form, Slot.DENSITY) in x.letter.forms
