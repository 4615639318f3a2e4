"""An equation as MathML, in pieces between which the line may break.

Browsers implement only MathML Core, which never breaks a formula and knows no bold letters.
"""

import re
import unicodedata
from collections.abc import Iterator
from html import unescape
from xml.etree.ElementTree import Element, tostring

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

from derivations.latex import to_latex
from derivations.notation import Equation
from derivations.notation.node import Node

_TAGS = re.compile("m(row|i|n|o|text|space|frac|sub|sup|subsup|under|over)")
_ATTRIBUTES = {"mathvariant", "stretchy", "fence", "form", "accent", "lspace", "rspace", "width"}
_BREAK_BEFORE = {"+", "−", "⋆", "∫", "=", ":=", "=:", "≡", "≈", "≤", "≥", "<", ">", "⇔"}
_ACCENTS = {"^": "ˆ", "~": "˜", "ˇ": "ˇ"}
_WIDEST = 16  # symbols in a bracket that is kept whole; about a phone's width
_TALL = "2.4em"


def typeset(equation: Equation | Node) -> list[Markup]:
    """The pieces, in order. There are none if the converter cannot read a user's name."""
    # The converter sets lone upright letters and operator names in italics.
    latex = re.sub(
        r"\\(?:mathrm|operatorname)\{([A-Za-z\\,]+)\}",
        lambda match: r"\text{" + match[1].replace(r"\,", " ") + "}",
        to_latex(equation),
    )
    try:
        [row] = convert_to_element(latex)
        row = _mended(row)
    except Exception:  # its errors have no common base
        return []
    pieces: list[list[Element]] = [[]]
    for node in _opened(row):
        if pieces[-1] and _starts_piece(node, pieces[-1][-1]):
            pieces.append([])
            if node.tag == "mo" and node.text in ("+", "−"):
                node.set("form", "infix")
        pieces[-1].append(node)
    return [_written(piece) for piece in pieces]


def _written(nodes: list[Element]) -> Markup:
    math = Element("math", displaystyle="true")
    math.extend(nodes)
    return Markup(tostring(math, encoding="unicode", short_empty_elements=False))


def _mended(node: Element) -> Element:
    """A copy for MathML Core, made of known tags and plain text only."""
    if not _TAGS.fullmatch(node.tag):
        raise ValueError(f"the printer writes no {node.tag}")
    copy = Element(node.tag, {k: x for k, x in node.attrib.items() if k in _ATTRIBUTES})
    copy.text = text = unescape(node.text or "")
    for child in map(_mended, node):
        if len(copy) and {copy[-1].text, child.text} == {":", "="}:
            copy[-1].tag, copy[-1].text = "mo", f"{copy[-1].text}{child.text}"
        elif child.tag != "mo" or child.text:  # \left. would leave a gap
            copy.append(child)
    if not _is_tall(copy):
        for fence in copy.findall("mo[@fence]"):
            fence.set("stretchy", "false")
    if copy.tag == "mrow" and len(copy) == 1:
        return copy[0]
    if copy.attrib.get("mathvariant") == "bold-italic":
        name = unicodedata.name(text).replace("GREEK ", "").replace("LETTER ", "")
        copy.text = unicodedata.lookup(f"MATHEMATICAL BOLD ITALIC {name}")
        copy.attrib.clear()
    elif copy.tag == "mi" and re.fullmatch("[Α-Ω′″‴]", text):
        copy.set("mathvariant", "normal")
    elif copy.tag == "msup" and copy[1].text in ("′", "″", "‴"):
        copy.tag = "mrow"  # a prime is raised already
    elif copy.tag == "msub" and copy[0].text in ("∑", "min", "max", "inf", "sup", "lim"):
        copy.tag = "munder"
    elif copy.tag == "mover" and copy[1].text in _ACCENTS:
        copy.set("accent", "true")
        copy[1].text, copy[1].attrib = _ACCENTS[copy[1].text], {"stretchy": "false"}
    return copy


def _is_tall(node: Element) -> bool:
    return any(x.tag in ("mfrac", "munder") or x.text == "∫" for x in node.iter())


def _starts_piece(node: Element, previous: Element) -> bool:
    sign = node[0] if node.tag == "munder" else node
    if previous.text in _BREAK_BEFORE or previous.get("form") == "prefix":
        return False
    is_gap = previous.tag == "mspace" and previous.get("width") == "2em"
    is_factor = previous.tag == "mspace" and _width(node) > _WIDEST // 2
    return sign.text in _BREAK_BEFORE or is_gap or is_factor or "lspace" in node.attrib


def _width(node: Element) -> float:
    """Roughly, in symbols."""
    if not len(node):
        return len(node.text or "")
    widths = [_width(child) for child in node]
    if node.tag in ("msub", "msup", "msubsup"):
        return widths[0] + 0.7 * max(widths[1:])
    return sum(widths) if node.tag == "mrow" else max(widths)


def _opened(row: Element) -> Iterator[Element]:
    """The row's nodes, with each wide bracket opened and its fences fixed at a height."""
    for node in row if row.tag == "mrow" else [row]:
        is_scripted = node.tag in ("msub", "msup")
        bracket = node[0] if is_scripted else node
        if bracket.tag != "mrow" or _width(bracket) <= _WIDEST:
            yield node
            continue
        for fence in bracket.findall("mo[@stretchy='true']"):
            fence.attrib |= {"minsize": _TALL, "maxsize": _TALL, "symmetric": "true"}
        *inside, last = _opened(bracket)
        yield from inside
        if is_scripted:
            node[0] = Element("mrow")  # or the script would not follow the fence's height
            node[0].extend([last, Element("mspace")])
        yield node if is_scripted else last
