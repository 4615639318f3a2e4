"""Sums over the electrons, as the operators that they are: T, W, n̂(r) and ∫ v(r) n̂(r) dr."""

import re
from dataclasses import replace
from fractions import Fraction

from derivations.latex.author.trees import bracket, letter, mapped, multiple, spelling, whole_number
from derivations.latex.meaning.literals import lone, number
from derivations.latex.syntax.tree import Item, Term, Terms, as_listing, as_terms, items_in

_RANGE = re.compile(r"(?:1≤)?([a-z])(?:=1|(?:(,|[<>≠]|)([a-z])(?:=1)?(?:≤N)?))?")
_AFTER_ANOTHER = re.compile(r"([a-z])=([a-z])\+1")
_ALL = re.compile(r"(?:N(?:_\{el?\})?|n|2)?")
_PAIR = (
    r"(?:frac\{{1\}}\{{{d}\}}|1/{d}|{d}\^\{{-1\}}"
    r"|(?:w|u|[wvu]_\{{ee\}})\((?:{d}|r_\{{{i}\}}[,-]r_\{{{j}\}})\))"
)
_DISTANCE = r"(?:\|r_\{{{i}\}}-r_\{{{j}\}}\||r_\{{{i},?{j}\}})"
_POTENTIAL = re.compile(r"\(∫drv(_\{(?:ext|ne|en)\})?\(r\)\\hat\{n\}\(r\)\)")
_NUCLEAR = re.compile(r"frac\{Z(?:_\{.\})?\}\{(?:\|[rR]_\{.\}-[rR]_\{.\}\||r_\{.,?.\})\}")


def written_out(term: Term, is_external: bool) -> Term:
    """The term with any sum over electrons as an operator. `is_external` is said of a bare v."""
    start = next((i for i, x in enumerate(term.items) if x.text == "sum"), len(term.items))
    end = next((i for i, x in enumerate(term.items) if i > start and x.text != "sum"), start)
    signs, body = term.items[start:end], term.items[end:]
    if not signs or not any(map(_label, items_in(as_terms(*body), scripts=False))):
        return term
    operator = _nuclear(signs, body) or _over_electrons(signs, body)
    if not operator:
        return term

    def external(item: Item) -> Item | None:
        potential = _POTENTIAL.fullmatch(spelling(item))
        return _external(item) if potential and (is_external or potential[1]) else None

    def bare(item: Item) -> Item | None:
        is_bare = is_external and item.text == "v" and item.is_bare
        return external(item) or (replace(_external(item), token=item.token) if is_bare else None)

    return _folded(term._replace(items=(*term.items[:start], *mapped((operator,), bare))))


def _external(item: Item) -> Item:
    tag = (as_listing(letter(r"\mathrm{ext}", item.token)),)
    return replace(letter(r"\hat{V}", item.token), below=tag)


def _folded(term: Term) -> Term:
    """-(1/2)(-2T) as T, so that the usual operators are known by their form."""
    factor, rest, divides = Fraction(-1 if term.negative else 1), list[Item](), False
    for item in term.items:
        value = number(item) if item.is_bare else None
        inner = _inside(item)
        if value:
            factor = factor / value if divides else factor * value
        elif divides:
            return term
        elif inner and len(inner) == 1:
            return _folded(_spliced(term, item, inner[0]))
        elif inner:
            rest.append(bracket(tuple(map(_folded, inner)), item.token))
        elif item.kind != "SLASH":
            rest.append(item)
        divides = item.kind == "SLASH"
    return multiple(factor, term.items[0].token, *rest)


def _inside(item: Item) -> Terms:
    """What a bracket around one of our operators holds, or such a fraction with its divisor."""
    if not item.is_bare or not re.search(r"hat\{[TWV]", spelling(item)):
        return ()
    terms = item.parts[0][0].members[0] if item.parts else ()
    if item.kind == "FRACTION" and len(terms) == 1 and number(divisor := lone(item.parts[1])):
        slash = Item(item.token.becomes("SLASH", "/"))
        return (terms[0]._replace(items=(*terms[0].items, slash, *filter(None, [divisor]))),)
    return terms if item.opens("(") else ()


def _spliced(term: Term, item: Item, inner: Term) -> Term:
    items = (y for x in term.items for y in (inner.items if x is item else (x,)))
    return Term(term.negative != inner.negative, tuple(items))


def _label(item: Item) -> str:
    """The i of r_i or ∇_i, or the ij of r_ij."""
    found = re.fullmatch(r"(?:r|∇)_\{(?:r_\{)?([a-z](?:,?[A-Za-z])?)\}.*", spelling(item))
    return found[1] if found else ""


def _times(factor: int, head: str, item: Item) -> Item:
    items = (whole_number(abs(factor), item.token),) if abs(factor) > 1 else ()
    return bracket((Term(factor < 0, (*items, letter(head, item.token))),), item.token)


def _nuclear(signs: tuple[Item, ...], body: tuple[Item, ...]) -> Item | None:
    if not _NUCLEAR.fullmatch(spelling(*body)):
        return None
    return bracket((Term(True, (_external(body[0]),)),), signs[0].token)


def _over_electrons(signs: tuple[Item, ...], body: tuple[Item, ...]) -> Item | None:
    ranges = [_AFTER_ANOTHER.sub(r"\1>\2", spelling(*x.below)) for x in signs]
    found = [x for x in map(_RANGE.fullmatch, ranges) if x]
    if len(found) < len(signs) or not all(_ALL.fullmatch(spelling(*x.above)) for x in signs):
        return None
    names = sorted({y for x in found for y in (x[1], x[3]) if y})
    if len(names) == len(signs) == 1:
        return _one_body(as_terms(*body), names[0])
    relations = [x[2] for x in found if x[2] in ("<", ">", "≠")]
    if len(names) != 2 or len(relations) != 1:
        return None
    pairs = [_PAIR.format(d=_DISTANCE.format(i=i, j=j), i=i, j=j) for i, j in (names, names[::-1])]
    for factors, pair in ((body[:cut], body[cut:]) for cut in range(len(body))):
        if any(re.fullmatch(x, spelling(*pair)) for x in pairs) and not _mentions(factors, *names):
            operator = _times(2 if relations == ["≠"] else 1, r"\hat{W}", signs[0])
            return bracket(as_terms(*factors, operator), signs[0].token)
    return None


def _mentions(items: tuple[Item, ...], *names: str) -> bool:
    return any(x.text in names for x in items_in(as_terms(*items)))


def _one_body(terms: Terms, name: str) -> Item | None:
    """Σ_i of these terms, each of which acts on the electron i."""
    items = terms[0].items
    if len(terms) == len(items) == 1 and items[0].opens("([{") and items[0].is_bare:
        (entry, *more), *others = items[0].parts
        if more or others or entry.relations:
            return None
        terms = entry.members[0]
    operators = [_of_one_electron(x.items, name) for x in terms]
    if not all(operators):
        return None
    written = tuple(x._replace(items=y) for x, y in zip(terms, operators, strict=True))
    return bracket(written, items[0].token)


def _of_one_electron(items: tuple[Item, ...], name: str) -> tuple[Item, ...]:
    token = items[0].token
    own = [x for x in items_in(as_terms(*items), scripts=False) if _label(x) == name]
    laplacians = [x for x in own if x.text == r"\nabla"]

    def density(point: Item) -> tuple[Item, Item]:
        return letter(r"\hat{n}", token), bracket(as_terms(point), token)

    if not own:
        return ()
    if laplacians:
        if len(own) > 1 or spelling(*own[0].above) != "2":
            return ()
        written = mapped(items, lambda x: _times(-2, r"\hat{T}", x) if x is own[0] else None)
    elif re.fullmatch(r"δ(?:\^\{\(?3\)?\})?\((?:r'?-r_\{.\}|r_\{.\}-r'?)\)", spelling(*items)):
        ends = items_in(items[1].parts[0][0].members[0], scripts=False)
        written = density(next(x for x in ends if not x.below))
    elif re.search(r"r(?!_)", re.sub("[a-z]{2,}", "", spelling(*items))):
        return ()
    else:
        point = letter("r", token)
        body = mapped(items, lambda x: point if x in own else None)
        integral = Item(token.becomes("BIG", "int"))
        whole = as_terms(integral, letter("d", token), point, *body, *density(point))
        written = (bracket(whole, token),)
    return () if _mentions(written, name) else written
