"""The symbols that a sentence names with a stock phrase, as in "the external potential v"."""

import re
from collections.abc import Iterator
from functools import lru_cache

from derivations.latex.context.prose import Formula, Sentence
from derivations.latex.context.stock import MEANINGS, PHRASES, Meaning, pattern, says

_NAMED = {name: f"(?:{'|'.join(x.names)})" for name, x in MEANINGS.items() if x.names}
_ANY_NAME = "|".join(_NAMED.values())
_LONGEST_PHRASE = 120  # characters
_SUBJECT = " (?:is|are|denotes?|being|stands? for|represents?|the|their|its) "
_LEADS_TO_A_DISPLAY = (
    "(?:,|:|(?: (?:is|are|then|now|thus|simply|just|can|be|reads?|becomes?|given|defined|written"
    "|expressed|obtained|as|by|follows|equals?))*[,:]?)"
)


def names_in(sentence: Sentence) -> Iterator[tuple[Formula, Meaning]]:
    """Each formula with what it, or its left side, is called."""
    yield from ((x, MEANINGS["minimiser"]) for x in _minimisers(sentence))
    if not pattern(_ANY_NAME).search(sentence.text):
        return
    paired = dict(_paired(sentence)) | dict(_listed(sentence))
    for formula in sentence.formulas:
        if formula.start == formula.end:
            continue
        before = sentence.text[max(0, formula.start - _LONGEST_PHRASE) : formula.start]
        after = sentence.text[formula.end :]
        is_subject = not formula.is_display and pattern(_SUBJECT).match(after)
        found = paired.get(formula)
        if not found and not (is_subject and before.endswith((", ", "and "))):
            found = _named_before(before, formula.is_display)
        if not found and not formula.is_display:
            found = _named_after(after, before)
        if found:
            yield formula, found


def _minimisers(sentence: Sentence) -> Iterator[Formula]:
    """The X of "the minimum is attained at X" and "let X be the state that minimises"."""
    for x in sentence.formulas if re.search("minim|infimum", sentence.text) else ():
        before, after = sentence.text[: x.start], sentence.text[x.end :]
        is_named = says("naming", "attained", before) or says("naming", "attains", after)
        if is_named and not x.is_display and x.start < x.end:
            yield x


@lru_cache(maxsize=1024)
def _longest(form: str, text: str) -> tuple[Meaning, re.Match[str]] | None:
    """The meaning whose name, in the place of %s, fills most of the form."""
    # Compiling every name in every form would take longer than reading the manuscript.
    present = {x: y for x, y in _NAMED.items() if pattern(y).search(text)}
    matches = ((x, pattern(form % f"(?P<name>{y})").search(text)) for x, y in present.items())
    found = [(MEANINGS[name], match) for name, match in matches if match]
    return max(found, key=lambda x: (-x[1].start("name"), len(x[1]["name"])), default=None)


def _named_before(before: str, is_display: bool) -> Meaning | None:
    link = _LEADS_TO_A_DISPLAY if is_display else "(?: ?<called>)?"
    found = _longest(rf"(?:^|, |\b<article> )(?:<attribute>,? )*?%s{link} $", before)
    if not found:
        return None
    ahead = before[: found[1].start("name")]
    ahead = pattern(r"(?:\b(?:the|an?|its|this|<attribute>),? )*$").sub("", ahead)
    if pattern("⟧ (?:<denotes> )?$").search(ahead) and before.endswith(", "):
        return None  # the name belongs to the formula before it
    if (
        is_display
        and ahead.endswith(" and ")
        and re.search(r" are\b", before[found[1].end("name") :])
    ):
        return None  # "the energy and the density are": the first display is not the density's
    is_apart = is_display or before.endswith(", ")
    is_object = is_apart and re.search(r"\b(?:of|to|in|for|from|by|on) $", ahead)
    return None if is_object or says("naming", "part_of", ahead) else found[0]


def _named_after(after: str, before: str) -> Meaning | None:
    if re.search(r"\b(?:of|to|in|at|on|from|over|between) $", before):
        return None  # the subject of "is" is another
    ending = (
        r"(?=$|[,;:)]| [(⟦⟪]| \w+(?:ed|ing)\b"
        r"| (?:of|and|with|that|which|at|in|for|as|while|whose|or|from)\b)"
    )
    form = rf"^ ?(?:<denotes> )?(?:the|an?|its|their|our) (?:<attribute>,? )*?%s{ending}"
    found = _longest(form, after[:_LONGEST_PHRASE])
    if not found or (
        after.startswith(", the") and not re.search(r"\b(?:where|with|and) $", before)
    ):
        return None
    is_other = says("naming", "otherwise", after[found[1].end() :])
    return None if is_other and not found[0].name.startswith(("ks-", "shifted")) else found[0]


def _paired(sentence: Sentence) -> Iterator[tuple[Formula, Meaning | None]]:
    """ "X and Y are the first name and the second", and "the one and the other, X and Y"."""
    starts = {x.start: x for x in sentence.formulas}
    both = "(?P<x><formula>),? and (?P<y><formula>)"
    names = "the (?P<a>[a-z ]+?) and (?:the )?(?P<b>[a-z ]+?)"
    ending = r"(?=$|[,;]| respectively| of\b| in\b)"
    for form in (f"{both} <denotes> (?:respectively )?{names}{ending}", f"{names},? {both}"):
        for match in pattern(form).finditer(sentence.text):
            first, second = match["a"].split(), match["b"].split()
            # "the exchange and correlation energies", "the ground-state energy and density"
            one = _exactly(first) or _exactly([*first, second[-1]])
            other = _exactly([*first[:-1], *second]) or _exactly(second)
            for group, meaning in (("x", one), ("y", other)):
                if formula := starts.get(match.start(group)):
                    yield formula, meaning


def _listed(sentence: Sentence) -> Iterator[tuple[Formula, Meaning | None]]:
    """ "X, Y and Z are the first, second and third energies", and the same the other way round."""
    starts = {x.start: x for x in sentence.formulas}
    three = "(?P<x><formula>), (?P<y><formula>),? and (?P<z><formula>)"
    names = "the (?P<a>[a-z ]+?), (?:the )?(?P<b>[a-z ]+?),? and (?:the )?(?P<c>[a-z ]+?)"
    ending = r"(?=$|[,;]| respectively| of\b| in\b)"
    for form in (f"{three} <denotes> (?:respectively )?{names}{ending}", f"{names},? {three}"):
        for match in pattern(form).finditer(sentence.text):
            noun = match["c"].split()[-1]
            for group, words in zip("xyz", (match[k].split() for k in "abc"), strict=True):
                shared = _exactly([*words, noun]) or _exactly([*words, noun.removesuffix("s")])
                if formula := starts.get(match.start(group)):
                    yield formula, shared or _exactly(words)


def _exactly(words: list[str]) -> Meaning | None:
    found = _longest("^(?:<attribute> )*?%s$", " ".join(words))
    return found[0] if found else None


def values_in(sentence: Sentence) -> Iterator[tuple[Formula, Formula, Formula]]:
    """X, Y and c of each "let X be the value of Y at c"."""
    starts = {x.start: x for x in sentence.formulas}
    for match in pattern(PHRASES["naming"]["value_at"]).finditer(sentence.text):
        found = [starts[match.start(k)] for k in (1, 2, 3) if match.start(k) in starts]
        if len(found) == len(match.groups()):
            yield found[0], found[1], found[2]
