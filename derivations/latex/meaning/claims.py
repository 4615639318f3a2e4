"""From the tokens of one statement to what it claims, under the conditions written with it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from derivations.latex.meaning.binders import assignment
from derivations.latex.meaning.defined import DefinedSymbols, Pattern, read_pattern
from derivations.latex.meaning.expressions import ExpressionReader
from derivations.latex.meaning.literals import constant, integer, lone, position, positions
from derivations.latex.meaning.ranges import read_ranges
from derivations.latex.meaning.scope import MOST_STEPS, Again, Context, Conventions, blamed
from derivations.latex.syntax.signs import has_double_sign, with_signs
from derivations.latex.syntax.tree import (
    Formula,
    Item,
    Listing,
    Related,
    Terms,
    first_token,
    lone_item,
    parse_formula,
    parse_listing,
)
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Equivalence, Expression, at_solution, n, n_ens, xi
from derivations.notation.algebra import IndexSum
from derivations.notation.calculus import At
from derivations.notation.node import Node
from derivations.notation.statements import Chain, Relation, Statement
from derivations.notation.variables import Index, Level, Step, Variable, usual_lowest

DEEPEST_EXPRESSION = 60

_ANY = ("n", "v", r"\alpha", r"\xi", r"\zeta", r"\mathbf{\xi}", r"\mathbf{\zeta}")
_CONVENTIONAL = ("nu", "kappa", "mu", "lambda")
_BOTH_SIGNS = "± and ∓ make two statements, one with the upper signs and one with the lower"
_Result = TypeVar("_Result", bound=Node)
_Assignments = list[tuple[Variable, Expression]]


@dataclass(frozen=True)
class Claim:
    statement: Statement
    notes: list[str]


def read_claims(
    tokens: list[Token],
    conditions: list[list[Token]],
    defined: DefinedSymbols,
    conventions: Conventions,
) -> list[Claim]:
    """Read one statement, or the two that ± makes of it, and add any new symbol to `defined`."""
    if not has_double_sign(tokens):
        return [_claim(parse_formula(tokens), conditions, Context(conventions), defined, tokens[0])]
    formulas = [parse_formula(with_signs(tokens, upper=upper)) for upper in (True, False)]
    pairs = zip(*map(_members, formulas), strict=True)
    two_valued = [x for upper, lower in pairs if upper != lower for x in (upper, lower)]
    claims, problem = [], None
    for formula in formulas:
        context = Context(conventions, two_valued=two_valued, notes=[_BOTH_SIGNS])
        try:
            claims.append(_claim(formula, conditions, context, defined, tokens[0]))
        except Unreadable as error:
            problem = problem or error  # go on, so that no older definition lives on
    if problem:
        raise problem
    return claims


def _members(formula: Formula) -> list[Terms]:
    return [member for related in formula.chains for member in related.members]


def _claim(
    formula: Formula,
    conditions: list[list[Token]],
    context: Context,
    defined: DefinedSymbols,
    start: Token,
) -> Claim:
    listing = tuple(entry for condition in conditions for entry in parse_listing(condition))
    statement = _settled(
        lambda: _statement(formula, listing, ExpressionReader(context, defined)), context, start
    )
    for index in sorted((x for x in statement.free if isinstance(x, Index)), key=str):
        if index.name in context.stated:
            continue
        if index not in _free_outside_limits(statement, context.paired):
            raise Unreadable(
                f"is {index} summed over too? Give its range, under the sum or after the equation",
                start,
            )
        if index.lowest == 0 and index.name.rstrip("'") not in _CONVENTIONAL:
            context.notes.append(f"{index} is taken to run over all states, from the ground state")
    return Claim(statement, context.notes)


def read_expression(
    tokens: list[Token], defined: DefinedSymbols, conventions: Conventions
) -> Expression:
    listing, context = parse_listing(tokens), Context(conventions)
    return _settled(lambda: ExpressionReader(context, defined).listing(listing), context, tokens[0])


def _settled(build: Callable[[], _Result], context: Context, token: Token) -> _Result:
    while True:  # each round gives another index its range, and spends steps
        try:
            with blamed(token):
                return _within_limits(build(), token)
        except Again:
            context.seen.clear()
            context.paired.clear()
        except RecursionError:
            raise _too_deep(token) from None


def _too_deep(token: Token) -> Unreadable:
    return Unreadable(f"nested deeper than the limit of {DEEPEST_EXPRESSION} operations", token)


def _within_limits(node: _Result, token: Token) -> _Result:
    if node.height > DEEPEST_EXPRESSION:
        raise _too_deep(token)
    if node.size > MOST_STEPS:
        raise Unreadable(f"written out, it is past the limit of {MOST_STEPS:,} symbols", token)
    return node


def _free_outside_limits(node: Node, paired: set[Expression]) -> frozenset[Expression]:
    """What is free in `node`, other than the ν within a Σ_{μ≠ν}, or a Σ_{μ<ν} if in `paired`."""
    if not node.children:
        return node.free
    if not isinstance(node, IndexSum):
        return node.free & frozenset().union(
            *(_free_outside_limits(x, paired) for x in node.children)
        )
    bounds = (x.free & paired for x in node.body.walk() if isinstance(x, Step))
    return node.free.difference(*(x.free for x in node.excluded), *bounds)


def _statement(formula: Formula, conditions: Listing, meaning: ExpressionReader) -> Statement:
    assignments = _conditions(conditions, meaning, narrowing=True)
    relations = [
        [_relation(item, place == 0, meaning) for place, item in enumerate(related.relations)]
        for related in formula.chains
    ]
    chains = [
        _chain(related, signs, assignments, formula, meaning)
        for related, signs in zip(formula.chains, relations, strict=True)
    ]
    return chains[0] if len(chains) == 1 else Equivalence(*chains)


def _conditions(listing: Listing, meaning: ExpressionReader, *, narrowing: bool) -> _Assignments:
    """Record the ranges of indices, and return the values given to variables."""
    assignments, ranged = [], list[Related]()
    for entry in _without_dots(listing):
        if point := assignment(meaning, entry):
            assignments.append(point)
        elif not _holds_anyway(entry):
            ranged.append(entry)
    stated = meaning.context.stated
    for x in read_ranges(tuple(ranged)):
        if x.bounds or x.excluded:
            raise Unreadable(
                "a free index can be given a lowest value, but no other limit", x.token
            )
        if x.lowest is None:
            continue
        index = Level(x.lowest) if x.equals else Index(x.name, x.lowest)
        narrows = x.equals or x.lowest > usual_lowest(x.name)
        if stated.get(x.name, index) != index or (
            narrows and not narrowing and x.name not in stated
        ):
            raise Unreadable("an index has one range for the whole chain; split the chain", x.token)
        stated[x.name] = index
    return assignments


def _without_dots(listing: Listing) -> Listing:
    """`ν = 1, 2, ...` as `ν ≥ 1`."""
    dots = [i for i, x in enumerate(listing) if (item := lone((x,))) and item.text == r"\ldots"]
    starts = [i for i, x in enumerate(listing) if x.relations and dots and i < dots[0]]
    if not starts:
        return listing
    entry, following = listing[starts[-1]], listing[starts[-1] + 1 : dots[0]]
    first = integer(entry.members[-1])
    counted = [integer(x.members[0]) for x in following]
    if first is None or counted != [first + 1 + i for i in range(len(counted))]:
        return listing
    if [x.text for x in entry.relations] != ["="] or listing[dots[0] + 1 :]:
        return listing
    onwards = Item(entry.relations[0].token.becomes("RELATION", "≥"))
    return (*listing[: starts[-1]], entry._replace(relations=(onwards,)))


def _holds_anyway(entry: Related) -> bool:
    """`∀n` and `0 ≤ α ≤ 1` say what every equation is taken to say."""
    if not entry.relations:
        item = lone_item(entry.members[0])
        return bool(item and (position(item) or (item.is_bare and item.text in _ANY)))
    middle = lone_item(entry.members[1])
    return (
        [x.text for x in entry.relations] == ["≤", "≤"]
        and [constant(x) for x in entry.members[::2]] == [0, 1]
        and bool(middle and middle.is_bare and middle.text == r"\alpha")
    )


def _relation(item: Item, first: bool, meaning: ExpressionReader) -> Relation:
    if item.text in ("≠", "?") or item.primes:
        raise Unreadable("this relation is not checked; =, ≈ and inequalities are", item.token)
    sign, at = item.text, False
    for listing in (*item.below, *item.above):
        if (word := lone(listing)) and word.text.lower() in (r"\mathrm{def}", r"\mathrm{df}"):
            sign = ":=" if sign in ("=", "≡") else sign
            continue
        points = _conditions(listing, meaning, narrowing=first)
        if points not in ([], [(n, n_ens(xi))]):
            raise Unreadable("only n=n^ξ or a range can stand under a relation", item.token)
        at = at or bool(points)
    return Relation(sign, at)


def _chain(
    related: Related,
    relations: list[Relation],
    assignments: _Assignments,
    formula: Formula,
    meaning: ExpressionReader,
) -> Chain:
    patterns = _new_symbols(related, relations, meaning) if len(formula.chains) == 1 else {}
    try:
        for i, (_, j) in patterns.items():
            _require_one_value(related.members[i], related.members[j], meaning.context)
        values = {i: meaning.sum(x) for i, x in enumerate(related.members) if i not in patterns}
    except Unreadable:
        for pattern, _ in patterns.values():  # an older definition must not live on
            meaning.defined.forget(pattern)
        raise
    for variable, value in assignments:
        if (variable, value) == (n, n_ens(xi)):
            relations = [Relation(x.sign, True) for x in relations]
        else:
            values = {
                i: At(x, variable, value) if variable in x.free else x for i, x in values.items()
            }
    for i, (pattern, j) in patterns.items():
        body, relation = values[j], relations[min(i, j)]
        values[i] = at_solution(body) if relation.at_solution and n in body.free else body
        relations[min(i, j)] = Relation(":=" if i < j else "=:", relation.at_solution)
        if pattern in meaning.defined:
            meaning.context.notes.append("this replaces an earlier definition of the symbol")
        meaning.defined.add(pattern, _within_limits(values[i], related.token))
    members = [values[i] for i in range(len(related.members))]
    if formula.function and formula.variables:
        points = positions(formula.variables) or (position(formula.variables),)
        value = meaning.sum(formula.function)(*(x for x in points if x))
        if value != members[0] or not relations:
            members, relations = [value, *members], [Relation("="), *relations]
    if not relations:
        raise Unreadable("there is no relation, such as =, so nothing is claimed", related.token)
    with blamed(related.relations[0].token if related.relations else related.token):
        members = meaning.context.reconciled(members, related.token)
        return Chain(
            members[0], *(x for pair in zip(relations, members[1:], strict=True) for x in pair)
        )


def _require_one_value(symbol: Terms, body: Terms, context: Context) -> None:
    if body in context.two_valued and symbol not in context.two_valued:
        raise Unreadable(
            "with ± this symbol would have two values; give it a ± too", first_token(symbol)
        )


def _new_symbols(
    related: Related, relations: list[Relation], meaning: ExpressionReader
) -> dict[int, tuple[Pattern, int]]:
    """For each member that is being defined, its pattern and the member that is its body."""
    patterns: dict[int, tuple[Pattern, int]] = {}
    for i, relation in enumerate(relations):
        sides = {":=": [(i, i + 1)], "=:": [(i + 1, i)], "≡": [(i, i + 1), (i + 1, i)]}
        for new, body in sides.get(relation.sign, []):
            if patterns.keys() & {new, body} or any(new == j for _, j in patterns.values()):
                continue
            pattern = read_pattern(related.members[new], meaning)
            if pattern and (relation.sign != "≡" or not meaning.defined.knows(pattern)):
                patterns[new] = pattern, body
    return patterns
