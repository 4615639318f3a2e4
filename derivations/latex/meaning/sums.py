"""Sums over states, with their limits."""

from collections import deque
from contextlib import suppress

from derivations.latex.meaning import orbital_sums, pairs
from derivations.latex.meaning.literals import index_name, integer, lone
from derivations.latex.meaning.protocol import Left, Meaning
from derivations.latex.meaning.ranges import Bound, Range, read_ranges
from derivations.latex.meaning.symbols import read_index
from derivations.latex.syntax.tree import Item, as_terms, first_token, items_in, lone_item, terms_of
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Expression, NotationError
from derivations.notation.algebra import IndexSum, Product, Sum
from derivations.notation.orbitals import OrbitalIndex
from derivations.notation.substitution import substituted
from derivations.notation.variables import Index, Ion, Level, Shifted, Step, shifted, usual_lowest

LONGEST_FINITE_SUM = 20


def read(meaning: Meaning, sign: Item, body: tuple[Item, ...], left: Left) -> Expression:
    """The sum over states or orbitals that `sign` begins."""
    if signs := pairs.one_for_each_index(sign, body, meaning):
        return read(meaning, signs[0], (*signs[1:], *body), left)
    names = {x for x in pairs.summed(sign) if x not in (*meaning.context.seen, *meaning.bound)}
    if orbital_sums.is_over_orbitals(sign, meaning):
        value = orbital_sums.read(meaning, sign, body, left)
    else:
        value = _over_states(meaning, sign, body, left)
    if len(body) > 1 or body[0].kind != "OPEN":
        left.bound |= {(cls, name) for name in names for cls in (Index, OrbitalIndex)}
    return value


def _over_states(meaning: Meaning, sign: Item, body: tuple[Item, ...], left: Left) -> Expression:
    try:
        ranges = limits_of(sign, meaning.context.conventions.first_state)
        return read_sum(meaning, ranges, body, left, limited=bool(sign.above))
    except Unreadable as error:
        if any(error.token is x.token for x in items_in(as_terms(sign))):
            with suppress(Unreadable):  # limits that fit no states: the body may name orbitals
                for name in pairs.summed(sign):
                    meaning = meaning.within(name, Index(name))
                meaning.product(deque(body), Left())
        raise


def limits_of(sign: Item, first: int) -> list[Range]:
    """The ranges that stand below and above a Σ."""
    ranges = read_ranges(sign.below[0], first)
    for x in ranges:
        if not sign.above and any(bound.sign == "=" for bound in x.bounds):
            raise Unreadable(r"is this where the sum starts? Write ≥, or \infty above", x.token)
    if sign.above and not ((limit := lone(sign.above[0])) and limit.text == r"\infty"):
        if len(ranges) > 1:
            raise Unreadable("give each index its own upper limit", sign.above[0][0].token)
        ranges[0].bounds.append(Bound("≤", terms_of(sign.above[0])))
    return ranges


def read_sum(
    meaning: Meaning, ranges: list[Range], items: tuple[Item, ...], left: Left, *, limited: bool
) -> Expression:
    """The sum of `items` over `ranges`. `limited` says that the Σ has an upper limit."""
    if not ranges:
        return meaning.product(deque(items), left)
    first, *rest = ranges

    def term(index: Expression) -> Expression:
        return read_sum(meaning.within(first.name, index), rest, items, left, limited=limited)

    if (levels := _levels(first, meaning.context.conventions.first_state)) is not None:
        return Sum(*(term(Level(k)) for k in levels))
    excluded = [read_index(terms, meaning) for terms in first.excluded]
    if not all(excluded):
        raise Unreadable("only an index can be left out of a sum", first.token)
    index = Index(first.name, usual_lowest(first.name) if first.lowest is None else first.lowest)
    steps = [_step(meaning, index, bound) for bound in first.bounds]
    if first.entries < 2:
        _require_arbitrary(meaning, first.bounds)
    body = term(index)
    doubtful = first.name in meaning.context.stated or (
        index.lowest and not _excludes_ground_state(body, index)
    )
    if first.lowest is None and doubtful and not any(_starts_above_zero(x, index) for x in steps):
        raise Unreadable(
            f"does this sum include the ground state? Write {index}>0 or {index}≥0", first.token
        )
    if first.entries == 1 and not limited:
        others = (x for step in steps for x in step.free & body.free if x != index)
        meaning.context.paired.update(others)
    return IndexSum(Product(*steps, body) if steps else body, index, *(x for x in excluded if x))


def _levels(limits: Range, first: int) -> range | None:
    """The states of a sum between two numbers, which is written out; None for any other sum."""
    lowest = usual_lowest(limits.name) if limits.lowest is None else limits.lowest
    for bound in limits.bounds:
        if bound.sign not in ("<", "≤") or (highest := integer(bound.other)) is None:
            continue
        levels = range(lowest, highest - first + (bound.sign == "≤"))
        if not 0 < len(levels[: LONGEST_FINITE_SUM + 1]) <= LONGEST_FINITE_SUM:
            raise Unreadable(f"a finite sum has 1 to {LONGEST_FINITE_SUM} terms", limits.token)
        starts_plainly = limits.lowest is not None or lowest == 0
        if (
            starts_plainly
            and len(limits.bounds) == 1
            and limits.entries < 2
            and not limits.excluded
        ):
            return levels
    return None


def step(meaning: Meaning, item: Item) -> Expression | None:
    """θ_{μ<ν}, which is 1 where that holds and 0 elsewhere; None for any other item."""
    if item.text != r"\theta" or item.above or item.primes or [*map(len, item.below)] != [1]:
        return None
    ((entry,),) = item.below
    signs = [x.text for x in entry.relations]
    if signs not in (["<"], ["≤"]):
        return None
    lower, upper = (read_index(x, meaning) for x in entry.members)
    return Step(lower, upper, signs == ["<"]) if lower and upper else None


def _step(meaning: Meaning, index: Index, bound: Bound) -> Step:
    """The factor that is 1 where `bound` holds."""
    is_upper, strict = bound.sign in ("<", "≤"), bound.sign in ("<", ">")
    name = index_name(lone_item(bound.other[:1]))
    offset = integer(bound.other[1:]) if bound.other[1:] else 0
    other = None
    try:
        other = None if name == index.name else read_index(bound.other, meaning)
    except NotationError:
        # ν - 1 is no state for ν = 0, but μ ≤ ν - 1 is μ < ν, and μ > ν - 1 is μ ≥ ν.
        if not name or offset is None or strict == is_upper:
            raise
        other, strict = shifted(meaning.index(name), offset + 1), not strict
    if other is None:
        raise Unreadable(
            f"this {'upper' if is_upper else 'lower'} limit is neither a number nor another index; "
            r"for all states leave it out, or map it to \infty in a notation file",
            first_token(bound.other),
        )
    if isinstance(other, Ion):
        raise Unreadable("an ion has no place in the order of the states", first_token(bound.other))
    return Step(index, other, strict) if is_upper else Step(other, index, strict)


def _require_arbitrary(meaning: Meaning, bounds: list[Bound]) -> None:
    """Σ_{k=0}^{K} is claimed for every K only if K is given a range."""
    for bound in bounds:
        name = index_name(lone_item(bound.other[:1]))
        if name in pairs.COUNTS and name not in (*meaning.bound, *meaning.context.stated):
            raise Unreadable(
                f"is the limit {name} any state, or the ensemble's last? Add {name}≥0 after the "
                r"equation, or map it to \infty in a notation file",
                first_token(bound.other),
            )


def _starts_above_zero(step: Step, index: Index) -> bool:
    is_raised = isinstance(step.lower, Shifted) and step.lower.offset > 0
    return step.upper == index and (step.strict or is_raised)


def _excludes_ground_state(body: Expression, index: Index) -> bool:
    """Whether the term for the ground state would have no meaning, or is plainly zero."""
    try:
        term = substituted(body, {index: Level(0)})
    except NotationError:
        return True
    factors = term.factors if isinstance(term, Product) else (term,)
    return any(isinstance(x, Sum) and x.terms[1:] == (-x.terms[0],) for x in factors)
