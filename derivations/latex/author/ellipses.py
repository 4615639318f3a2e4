"""Sums and orderings that are written with dots."""

import re
from dataclasses import replace

from derivations.latex.author.trees import equated, letter, mapped, spelling
from derivations.latex.syntax.tree import Item, Related, Term, Terms, as_listing, as_terms, items_in

_DOTS = "…"
_SCRIPT = r"(?<=[_^]\{)|(?<=\^\{\()|(?<=,)"


def without_last_dots(chain: Related) -> Related:
    """E_0 ≤ E_1 ≤ ... claims what it shows."""
    is_open = len(chain.members) > 2 and spelling(*chain.members[-1][0].items) == _DOTS
    if is_open and len(chain.members[-1]) == 1 and chain.relations[-1].text in "<≤>≥":
        return Related(chain.members[:-1], chain.relations[:-1])
    return chain


def as_sum(terms: Terms) -> Terms:
    """a_0 + a_1 + ... + a_M as a sum over a label; any other terms as they are."""
    texts = [spelling(*x.items) for x in terms]
    dots = texts.index(_DOTS) if _DOTS in texts else 0
    used = {x.text for x in items_in(terms)}
    name = next((x for x in "kjIJ" if x not in used), None)
    numbers = {*re.findall(rf"(?:{_SCRIPT})([0-9])[),}}]", texts[dots - 1])} if dots else set()
    if not name or len(numbers) != 1:
        return terms
    (number,) = numbers
    model, token = terms[dots - 1], terms[dots].items[0].token
    form = re.sub(rf"(?:{_SCRIPT}){number}(?=[),}}])", _DOTS, texts[dots - 1])
    start, first = dots - 1, int(number)
    while start and texts[start - 1] == form.replace(_DOTS, str(first - 1)):
        start, first = start - 1, first - 1
    last = _last_label(terms[dots + 1 :], form)
    end = dots + 1 + bool(last)
    is_alike = all(x.negative == model.negative for x in terms[start:end])
    is_open = end == len(terms) and start < dots - 1
    if not is_alike or not (last or is_open):
        return terms
    index = letter(name, token)

    def labelled(item: Item) -> Item | None:
        if not (item.below or item.above):
            return None
        (new,) = mapped(
            (item,), lambda x: index if x.text == number and x is not item else None, scripts=True
        )
        return new

    lowest = equated(index, as_terms(Item(token.becomes("NUMBER", str(first)))))
    above = (Related((last,), ()),) if last else as_listing(letter(r"\infty", token))
    sign = replace(Item(token.becomes("BIG", "sum")), below=((lowest,),), above=(above,))
    whole = Term(model.negative, (sign, *mapped(model.items, labelled)))
    return (*terms[:start], whole, *terms[end:])


def _last_label(rest: Terms, form: str) -> Terms | None:
    """The label with which the first of these terms has the given form."""
    scripts = (y for x in items_in(rest[:1]) for listing in (*x.below, *x.above) for y in listing)
    text = spelling(*rest[0].items) if rest else ""
    return next(
        (x.members[0] for x in scripts if form.replace(_DOTS, spelling((x,))) == text), None
    )
