"""The many spellings of LaTeX mathematics, and the one that the grammar sees."""

from derivations.notation.analysis import ELEMENTARY
from derivations.notation.greek import GREEK

PAPER_MACROS = {
    r"\bxi": r"\bm{\xi}",
    r"\bze": r"\bm{\zeta}",
    r"\br": r"\mathbf{r}",
    r"\myket": r"\left|#1\right\rangle",
    r"\mybra": r"\left\langle #1\right|",
    r"\inner": r"\left\langle #1\middle|#2\right\rangle",
    r"\innerop": r"\left\langle #1\middle|#2\middle|#3\right\rangle",
    r"\contract": r"\left(#1\middle|#2\right)",
    r"\be": r"\begin{eqnarray}",
    r"\ee": r"\end{eqnarray}",
    r"\bse": r"\begin{subequations}",
    r"\ese": r"\end{subequations}",
}


def each(table: dict) -> dict:
    """The table with one entry for each of the names in a key."""
    return {name: value for names, value in table.items() for name in names.split()}


FUNCTIONS = {name: name for name in ELEMENTARY} | {"ln": "log", "Tr": "trace", "tr": "trace"}
"""The upright words that act on what follows, each with the function that it names."""

CONJUGATE = r"\mathrm{c.c.}"

UNDERLINE = "‗"
"""The bracket that stands for the line under a spin orbital's label."""

SIGNS: dict[str, tuple[str, str]] = each(
    {
        "+": ("SIGN", "+"),
        r"- \textendash \textminus": ("SIGN", "-"),
        r"\pm \textpm": ("SIGN", "±"),
        r"\mp": ("SIGN", "∓"),
        r"* \times \cdot \vdot \ast \texttimes \textperiodcentered": ("TIMES", "×"),
        r"\star": ("STAR", "⋆"),
        r"/ \slash": ("SLASH", "/"),
        "=": ("RELATION", "="),
        r"\coloneqq \coloneq \colonequals \triangleq": ("RELATION", ":="),
        r"\eqqcolon \eqcolon \equalscolon": ("RELATION", "=:"),
        r"\equiv": ("RELATION", "≡"),
        r"\approx \simeq \approxeq": ("RELATION", "≈"),
        r"\le \leq \leqslant \leqq": ("RELATION", "≤"),
        r"\ge \geq \geqslant \geqq": ("RELATION", "≥"),
        r"< \lt": ("RELATION", "<"),
        r"> \gt": ("RELATION", ">"),
        r"\ne \neq": ("RELATION", "≠"),
        r"\to \rightarrow \longrightarrow \textrightarrow \rightsquigarrow \leadsto": (
            "RELATION",
            "→",
        ),
        r"\searrow": ("RELATION", "↘"),
        r"\nearrow": ("RELATION", "↗"),
        r"\in": ("RELATION", "∈"),
        r"\sim \propto \ll \gg \cong \lesssim \gtrsim \doteq": ("RELATION", "?"),
        r"\Leftrightarrow \Longleftrightarrow \iff": ("IFF", "⇔"),
        r"\Rightarrow \Longrightarrow \implies \therefore": ("IMPLIES", "⇒"),
        r"\mapsto \longmapsto": ("MAPSTO", "↦"),
        r": \colon \vcentcolon \ordinarycolon": ("COLON", ":"),
        ", ;": ("COMMA", ","),
        ".": ("STOP", "."),
        r"' \prime \textquoteright": ("PRIME", "'"),
        r"( \lparen": ("OPEN", "("),
        r") \rparen": ("CLOSE", ")"),
        r"[ \lbrack": ("OPEN", "["),
        r"] \rbrack": ("CLOSE", "]"),
        r"\{ \lbrace": ("OPEN", "{"),
        r"\} \rbrace": ("CLOSE", "}"),
        r"\langle": ("OPEN", "⟨"),
        r"\rangle": ("CLOSE", "⟩"),
        r"| \vert \lvert \rvert \mid \arrowvert \textbar": ("BAR", "|"),
        r"\sum": ("BIG", "sum"),
        r"\int": ("BIG", "int"),
        **{rf"\{name}": ("BIG", name) for name in ("min", "max", "inf", "sup", "lim")},
        **{rf"\{name}": ("LETTER", rf"\mathrm{{{name}}}") for name in FUNCTIONS},
        r"\trace \Trace": ("LETTER", r"\mathrm{Tr}"),
        r"\hbar \hslash": ("LETTER", r"\hbar"),
        r"\Re": ("LETTER", r"\mathrm{Re}"),
        r"\cap": ("LETTER", r"\cap"),
        r"\nabla": ("LETTER", r"\nabla"),
        r"\forall": ("WORD", "all"),
        r"\arg": ("LETTER", r"\mathrm{arg}"),
        r"\partial": ("LETTER", r"\partial"),
        r"\infty": ("LETTER", r"\infty"),
        r"\ldots \dots \cdots \dotsc \textellipsis": ("LETTER", r"\ldots"),
        "&": ("AMPERSAND", "&"),
    }
)

DOUBLE_SIGNS = {"±": "+-", "∓": "-+"}
"""Each with its upper and its lower sign."""

LETTERS = {
    rf"\{name}"
    for name in (*GREEK, "varepsilon", "varphi", "vartheta", "varrho", "varkappa", "ell")
}

WORDS = ("and", "for", "all", "any", "every", "each", "with", "where", "if", "when", "at")

SIZES = {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
} | {r"\delimsize"}
WIDTHS: dict[str, float] = each(
    {
        r"\, \thinspace": 3 / 18,
        r"\: \> \medspace": 4 / 18,
        r"\; \thickspace": 5 / 18,
        r"\! \negthinspace": -3 / 18,
        r"\negmedspace": -4 / 18,
        r"\negthickspace": -5 / 18,
        r"~ \nobreakspace \space": 1 / 3,
        r"\enspace \enskip": 1 / 2,
        r"\quad": 1,
        r"\qquad \hfill \hfil": 2,
    }
) | dict.fromkeys(("\\ ", "\\\n", "\\\t"), 1 / 3)
"""The spaces without an argument, in ems."""

_LOOKS = r"""
\displaystyle \textstyle \scriptstyle \scriptscriptstyle \nolimits \displaylimits \adjustlimits
\/ \allowbreak \nobreak \protect \relax \xspace \qedhere \mathstrut \strut \boldmath \unboldmath
\tiny \scriptsize \footnotesize \small \normalsize \large \Large \LARGE \huge \Huge
\mathop \mathrel \mathbin \mathord \mathopen \mathclose \mathinner \mathpunct \hiderel
\ensuremath \mathlarger \mathsmaller \smallskip \medskip \bigskip \normalcolor \fl
\selectfont \mdseries \smaller \larger \SwapAboveDisplaySkip \IEEEeqnarraynumspace
"""
IGNORED = frozenset(_LOOKS.split())
"""Commands that change nothing but the look, and take no argument or one that stays as it is."""

FONTS: dict[str, str] = each(
    {
        r"\mathrm \mathsf \mathtt \mathup \operatorname \operatornamewithlimits": "upright",
        r"\symup \symrm \symsf \symtt \mathsfup \mathsc \texttt": "upright",
        r"\text \textrm \textnormal \textup \textsf \textsc \textmd \mbox \hbox": "text",
        r"\mathit \mathnormal \symit \symnormal \mathsfit": "italic",
        r"\textit \textsl \emph": "italic text",
        r"\bm \boldsymbol \mathbf \pmb \vec \hm \symbf \textbf \bold \overrightarrow": "bold",
        r"\mathbfit \mathbfup \symbfit \symbfup \mathbold \Vec": "bold",
        r"\mathcal \mathscr \symcal \symscr \EuScript \mathpzc \mathrsfs \CMcal": "script",
        r"\mathfrak \symfrak \frak \EuFrak": "fraktur",
        r"\mathbb \mathds \mathbbm \symbb \Bbb \mathbbmss": "double",
    }
)
SWITCHES: dict[str, str] = each(
    {
        r"\rm \sf \sc \tt \rmfamily \sffamily \ttfamily \scshape \upshape \normalfont": "upright",
        r"\it \mit \sl \em \itshape \slshape": "italic",
        r"\bf \bfseries": "bold",
        r"\cal \scr": "script",
    }
)
ALPHABETS = {
    "bold": r"\mathbf{%s}",
    "script": r"\mathcal{%s}",
    "fraktur": r"\mathfrak{%s}",
    "double": r"\mathbb{%s}",
}
"""The fonts in which a letter is another symbol."""
ACCENTS: dict[str, str] = each(
    {
        r"\hat \widehat \Hat": r"\hat",
        r"\tilde \widetilde \Tilde": r"\tilde",
        r"\check \widecheck \Check": r"\check",
        r"\bar \overline": r"\bar",
        r"\breve": r"\breve",
    }
)
TABLES = ("array", "cases", "dcases", "rcases", "drcases", "IEEEeqnarraybox")
"""Inner environments whose columns stand apart. They are read only as a system of equations."""
INNER_ENVIRONMENTS: dict[str, str] = each(
    {
        "split cases dcases rcases drcases": "",
        "aligned gathered lgathered rgathered": "o",
        "alignedat array": "o m",
        "multlined": "o o",
        "IEEEeqnarraybox": "o o o m",
    }
)
r"""Each with its arguments, in the letters of \NewDocumentCommand."""

INDEX_LETTERS = {
    *"ijklmnpqIJKL",
    *(rf"\{name}" for name in ("nu", "kappa", "mu", "lambda", "sigma", "tau", "beta", "gamma")),
    *(r"\eta", r"\iota", r"\ell"),
}
POSITION_LETTERS = {form % x: x for x in "rx" for form in ("%s", r"\mathbf{%s}", r"\mathrm{%s}")}
