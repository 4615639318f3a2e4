"""Characters that a document cannot hold, or that would disguise the text around them."""

import re

# Controls other than tab and newline, direction overrides, surrogates and non-characters.
_HIDDEN = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    r"""The text, with each such character spelled out.

    >>> print(visible("a\x00b"))
    a\x00b
    """
    return _HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text.replace("\r\n", "\n"))
