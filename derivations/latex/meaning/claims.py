"""From the tokens of one statement to what it claims, under the conditions written with it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from derivations.latex.meaning import dimer, expansions, pairs, parameters
from derivations.latex.meaning.cases import listed_cases
from derivations.latex.meaning.conditions import (
    Assignments,
    at_value,
    coupling_checked,
    read_conditions,
)
from derivations.latex.meaning.defined import DefinedSymbols, Pattern, read_pattern
from derivations.latex.meaning.expressions import ExpressionReader
from derivations.latex.meaning.labels import note_free_orbitals, require_same_spins
from derivations.latex.meaning.literals import lone, position, positions
from derivations.latex.meaning.scope import (
    MOST_STEPS,
    Again,
    Ambiguous,
    Context,
    Conventions,
    blamed,
)
from derivations.latex.syntax.layout import Aside
from derivations.latex.syntax.signs import has_double_sign, with_signs
from derivations.latex.syntax.tree import (
    Formula,
    Item,
    Listing,
    Related,
    Terms,
    as_terms,
    first_token,
    items_in,
    members_of,
    parse_formula,
    parse_listing,
    terms_of,
)
from derivations.latex.tex.tokens import Token, Unreadable
from derivations.notation import Equivalence, Expression, at_solution, n, n_ens, xi
from derivations.notation.algebra import IndexSum
from derivations.notation.analysis import Expansion
from derivations.notation.node import Node
from derivations.notation.statements import (
    APPROXIMATELY,
    EQUALITIES,
    INEQUALITIES,
    Chain,
    Relation,
    Statement,
)
from derivations.notation.variables import Index, Step

DEEPEST_EXPRESSION = 60

_CONVENTIONAL = ("nu", "kappa", "mu", "lambda")
_BOTH_SIGNS = "± and ∓ make two statements, one with the upper signs and one with the lower"
_Result = TypeVar("_Result", bound=Node)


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
    defines = {x.text for x in tokens} & {":=", "=:"}
    asides = [
        x
        for x in conditions
        if isinstance(x, Aside) and (defines or any(defined.forms(y.text) for y in x))
    ]
    limits = [x for x in conditions if x not in asides]
    cases = [limits] if defines else listed_cases(tokens, limits)
    claims = [claim for x in cases for claim in _claims(tokens, x, defined, conventions)]
    return claims + [claim for x in asides for claim in _claims(x, [], defined, conventions)]


def _claims(
    tokens: list[Token],
    conditions: list[list[Token]],
    defined: DefinedSymbols,
    conventions: Conventions,
) -> list[Claim]:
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
    translated = context.conventions.dialect.translated
    formula = formula._replace(chains=tuple(map(translated, formula.chains)))
    listing = tuple(translated(entry) for x in conditions for entry in parse_listing(x))
    context.loose = pairs.loose_names(*_members(formula), *members_of(listing))
    statement, context = _in_either_way(
        partial(_statement, formula, listing), _members(formula), context, defined, start
    )
    note_free_orbitals(statement, context, start)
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
    listing = tuple(map(conventions.dialect.translated, parse_listing(tokens)))

    def build(meaning: ExpressionReader) -> Expression:
        parameters.declare_weights(members_of(listing), (), meaning)
        return expansions.read_side(terms_of(listing), meaning)

    return _in_either_way(build, members_of(listing), Context(conventions), defined, tokens[0])[0]


def _in_either_way(
    build: Callable[[ExpressionReader], _Result],
    members: list[Terms],
    context: Context,
    defined: DefinedSymbols,
    token: Token,
) -> tuple[_Result, Context]:
    """On the dimer a density is a number or a function of position, whichever can be read."""
    context.letters = {x.text for x in items_in(*members) if x.kind == "LETTER"}
    problems = {}
    for occupations in dimer.ways(members) if context.setting.dimer else [False]:
        trial = context.afresh(occupations=occupations)
        try:
            reader = context.conventions.dialect.reader(ExpressionReader(trial, defined))
            result = _settled(partial(build, reader), trial, token)
            dimer.require_one_density(result, token)
            require_same_spins(result, context.conventions, token)
        except Ambiguous:
            raise
        except Unreadable as error:
            problems[occupations] = error
        else:
            return result, trial
    raise next(iter(problems.values()))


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
    signs = [item for related in formula.chains for item in related.relations]
    is_strict = any(x.text in ("<", ">") for x in signs)
    conditions = parameters.declare_ranges(conditions, meaning, is_strict=is_strict)
    parameters.declare_weights([*_members(formula), as_terms(*signs)], conditions, meaning)
    assignments = read_conditions(coupling_checked(conditions, signs), meaning, narrowing=True)
    shared = assignments if len(signs) == 1 or [x.text for x in signs[1:]] == ["=:"] else None
    relations = [
        [_relation(item, place == 0, meaning, shared) for place, item in enumerate(x.relations)]
        for x in formula.chains
    ]
    chains = [
        _chain(related, own, assignments, formula, meaning)
        for related, own in zip(formula.chains, relations, strict=True)
    ]
    if meaning.context.approach and not any(
        isinstance(y, Expansion) for x in chains for y in x.members
    ):
        raise Unreadable("a condition with → needs an O( ); otherwise write lim", signs[0].token)
    parameters.require_used(chains, meaning, formula.chains[0].token)
    return chains[0] if len(chains) == 1 else Equivalence(*chains)


def _relation(
    item: Item, first: bool, meaning: ExpressionReader, shared: Assignments | None
) -> Relation:
    """The values under a statement's only relation hold for all of it, and join `shared`."""
    if item.text not in (*EQUALITIES, *INEQUALITIES, APPROXIMATELY) or item.primes:
        raise Unreadable("this relation is not checked; =, ≈ and inequalities are", item.token)
    sign, at = item.text, False
    for listing in (*item.below, *item.above):
        if (word := lone(listing)) and word.text.lower() in (r"\mathrm{def}", r"\mathrm{df}"):
            sign = ":=" if sign in ("=", "≡") else sign
            continue
        points = read_conditions(listing, meaning, narrowing=first)
        if points in ([], [(n, n_ens(xi))]):
            at = at or bool(points)
        elif shared is None:
            raise Unreadable(
                "in a chain, only n=n^ξ or a range can stand under a relation", item.token
            )
        else:
            shared += points
    return Relation(sign, at)


def _chain(
    related: Related,
    relations: list[Relation],
    assignments: Assignments,
    formula: Formula,
    meaning: ExpressionReader,
) -> Chain:
    patterns = _new_symbols(related, relations, meaning) if len(formula.chains) == 1 else {}
    try:
        for i, (_, j) in patterns.items():
            _require_one_value(related.members[i], related.members[j], meaning.context)
        values = {
            i: expansions.read_side(x, meaning)
            for i, x in enumerate(related.members)
            if i not in patterns
        }
    except Unreadable:
        for pattern, _ in patterns.values():  # an older definition must not live on
            meaning.defined.forget(pattern)
        raise
    for variable, value in assignments:
        if (variable, value) == (n, n_ens(xi)):
            relations = [Relation(x.sign, True) for x in relations]
        else:
            values = {i: at_value(x, variable, value) for i, x in values.items()}
    for i, (pattern, j) in patterns.items():
        body, relation = values[j], relations[min(i, j)]
        values[i] = at_solution(body) if relation.at_solution and n in body.free else body
        relations[min(i, j)] = Relation(":=" if i < j else "=:", relation.at_solution)
        if pattern in meaning.defined:
            meaning.context.notes.append("this replaces an earlier definition of the symbol")
        meaning.define(pattern, _within_limits(values[i], related.token))
    members = [values[i] for i in range(len(related.members))]
    if formula.function and formula.variables:
        points = positions(formula.variables) or (position(formula.variables),)
        value = meaning.sum(formula.function)(*(x for x in points if x))
        if value != members[0] or not relations:
            members, relations = [value, *members], [Relation("="), *relations]
    if not relations:
        raise Unreadable("there is no relation, such as =, so nothing is claimed", related.token)
    with blamed(related.relations[0].token if related.relations else related.token):
        expansions.require_equalities(members, relations)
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
