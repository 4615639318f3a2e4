"""How each document class numbers its sections and equations, written as the LaTeX that does it."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Style:
    preamble: str
    appendix: str
    r"""What \appendix does."""


def _the(**counters: str) -> str:
    return "".join(rf"\@default\the{name}{{{form}}}" for name, form in counters.items())


def _depth(level: int) -> str:
    return rf"\setcounter{{secnumdepth}}{{{level}}}"


_BY_SECTION = r"\@addtoreset{equation}{section}"
_BY_CHAPTER = r"\@addtoreset{equation}{chapter}"
_CHAPTERS = _depth(2) + _the(section=r"\thechapter.\arabic{section}")
_LETTERED = r"\setcounter{section}{0}\setcounter{subsection}{0}" + _the(section=r"\Alph{section}")
_RUN_IN = _the(equation=r"\thesection\arabic{equation}")
_DOTTED = _the(equation=r"\thesection.\arabic{equation}")

_ARTICLE = Style(_depth(3), _LETTERED)
_BOOK = Style(
    _CHAPTERS + _BY_CHAPTER + _the(equation=r"\@chapterprefix\arabic{equation}"),
    r"\setcounter{chapter}{0}\setcounter{section}{0}" + _the(chapter=r"\Alph{chapter}"),
)
_REVTEX = Style(
    _depth(4)
    + _the(
        section=r"\Roman{section}",
        subsection=r"\Alph{subsection}",
        subsubsection=r"\arabic{subsubsection}",
        equation=r"\theequation@prefix\arabic{equation}",
    )
    + r"\@default\theequation@prefix{}",
    _LETTERED
    + _the(subsection=r"\arabic{subsection}", subsubsection=r"\alph{subsubsection}")
    + _BY_SECTION
    + r"\@default\theequation@prefix{\thesection}",
)
_KOMA = _CHAPTERS + _BY_CHAPTER + _the(equation=r"\thechapter.\arabic{equation}")

_STYLES = {
    "book": _BOOK,
    "report": _BOOK,
    "extbook": _BOOK,
    "extreport": _BOOK,
    "memoir": replace(_BOOK, preamble=_BOOK.preamble + _depth(1)),
    "scrbook": replace(_BOOK, preamble=_KOMA),
    "scrreprt": replace(_BOOK, preamble=_KOMA),
    "amsbook": replace(_BOOK, preamble=_depth(3)),
    "llncs": replace(_ARTICLE, preamble=_depth(2)),
    "revtex": _REVTEX,
    "mnras": replace(_ARTICLE, appendix=_LETTERED + _BY_SECTION + _RUN_IN),
    "aastex": replace(_ARTICLE, appendix=_LETTERED + r"\setcounter{equation}{0}" + _RUN_IN),
    "IEEEtran": replace(
        _ARTICLE,
        preamble=_depth(4)
        + _the(
            section=r"\Roman{section}",
            subsection=r"\thesection-\Alph{subsection}",
            subsubsection=r"\thesubsection\arabic{subsubsection}",
        ),
    ),
    **dict.fromkeys(
        ("elsarticle", "iopart", "cas-sc", "cas-dc"),
        replace(_ARTICLE, appendix=_LETTERED + _BY_SECTION + _DOTTED),
    ),
}
_REVTEX_OPTIONS = {
    "prl": _depth(-1),
    "eqsecnum": _BY_SECTION + r"\@default\theequation@prefix{\arabic{section}.}",
    "secnumarabic": _the(
        subsection=r"\thesection.\arabic{subsection}",
        subsubsection=r"\thesubsection.\arabic{subsubsection}",
    ),
}

KERNEL = _the(
    chapter=r"\arabic{chapter}",
    section=r"\arabic{section}",
    subsection=r"\thesection.\arabic{subsection}",
    subsubsection=r"\thesubsection.\arabic{subsubsection}",
    paragraph=r"\thesubsubsection.\arabic{paragraph}",
    subparagraph=r"\theparagraph.\arabic{subparagraph}",
    equation=r"\arabic{equation}",
)
"""What every class starts from."""

SINGLE_APPENDIX = r"\@default\theequation@prefix{A.}"
r"""What REVTeX's \appendix* adds."""


def style_of(name: str, options: list[str]) -> Style:
    """A class that is not listed is taken to number as `article` does."""
    style = _STYLES.get(name.rstrip("0123456789-"), _ARTICLE)
    if style is not _REVTEX:
        return style
    chosen = "".join(_REVTEX_OPTIONS.get(option, "") for option in options)
    return replace(style, preamble=style.preamble + chosen)
