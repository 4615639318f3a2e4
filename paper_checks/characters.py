"""The project's one sanitiser of control characters, applied where text leaves the program.

A user's text may hold characters that a document cannot, that a terminal would obey, or that
would disguise the text around them. They are spelled out.
"""

import re
from collections.abc import Iterable

_HIDDEN = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f"  # controls other than tab and newline
    r"\u2028\u2029"  # line and paragraph separators
    r"\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069"  # changes of the writing direction
    r"\u200b\ufeff"  # spaces without width
    r"\ud800-\udfff\ufffe\uffff]"  # surrogates and non-characters
)


def visible(text: str) -> str:
    r"""The text with each such character spelled out. Tabs and line ends stay.

    >>> print(visible("a\x00b"))
    a\x00b
    """
    return _HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))


def visible_line(text: str) -> str:
    r"""The same on one line, so that no part of the text can pass for another message.

    >>> print(visible_line("a\nb\x1b[2J"))
    a b\x1b[2J
    """
    return visible(text).replace("\n", " ").replace("\t", " ")


def visible_lines(lines: Iterable[str]) -> str:
    return "\n".join(map(visible_line, lines))
