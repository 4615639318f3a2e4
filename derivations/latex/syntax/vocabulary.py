"""The many spellings of LaTeX mathematics, and the one that the grammar sees."""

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


def _each(table: dict) -> dict:
    return {name: value for names, value in table.items() for name in names.split()}


SIGNS: dict[str, tuple[str, str]] = _each(
    {
        "+": ("SIGN", "+"),
        r"- \textendash \textminus": ("SIGN", "-"),
        r"* \times \cdot \ast \texttimes \textperiodcentered": ("TIMES", "×"),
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
        r"\sim \propto \to \rightarrow \longrightarrow \ll \gg \in \cong \lesssim \gtrsim \doteq": (
            "RELATION",
            "?",
        ),
        r"\Leftrightarrow \Longleftrightarrow \iff": ("IFF", "⇔"),
        r"\Rightarrow \Longrightarrow \implies \therefore": ("IMPLIES", "⇒"),
        r"\mapsto \longmapsto": ("MAPSTO", "↦"),
        r": \colon \vcentcolon": ("COLON", ":"),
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
        r"\min \inf": ("BIG", "min"),
        r"\max \sup": ("BIG", "max"),
        r"\forall": ("WORD", "all"),
        r"\arg": ("LETTER", r"\mathrm{arg}"),
        r"\partial": ("LETTER", r"\partial"),
        r"\infty": ("LETTER", r"\infty"),
        r"\ldots \dots \cdots \dotsc \textellipsis": ("LETTER", r"\ldots"),
        r"\quad \qquad": ("QUAD", ""),
        "&": ("AMPERSAND", "&"),
    }
)

WORDS = ("and", "for", "all", "any", "every", "each", "with", "where", "if", "when", "at")

SIZES = {
    f"\\{size}{side}" for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r", "m")
}
IGNORED = set(
    _each(
        {
            r"\, \; \: \! \> \/ ~ \thinspace \medspace \thickspace \negthinspace \enspace": None,
            r"\displaystyle \textstyle \scriptstyle \scriptscriptstyle \limits \nolimits": None,
            r"\allowbreak \displaybreak \nobreak \protect \relax \xspace \qedhere \hfill": None,
            r"\mathstrut \strut \small \footnotesize \scriptsize \tiny \boldmath": None,
            r"\mathop \mathrel \mathbin \mathord \mathopen \mathclose \mathinner": None,
            r"\ensuremath \boxed \lefteqn \smash \mathclap \mathllap \mathrlap \mathlarger": None,
            r"\shoveleft \shoveright \MoveEqLeft \num \fl": None,
        }
    )
) | {"\\ ", "\\\n", "\\\t"}

FONTS: dict[str, str] = _each(
    {
        r"\mathrm \mathsf \mathtt \mathup \symup \operatorname": "upright",
        r"\text \textrm \textnormal \textup \textsf \textsc \mbox \hbox": "text",
        r"\mathit \mathnormal \textit \emph": "italic",
        r"\bm \boldsymbol \mathbf \pmb \vec \vb \va \symbf \textbf \bold \overrightarrow": "bold",
        r"\mathcal \mathscr": "script",
        r"\mathbb \mathds \mathbbm": "double",
    }
)
SWITCHES = _each({r"\rm \sf \sc": "upright", r"\it": "italic", r"\bf": "bold", r"\cal": "script"})
ACCENTS: dict[str, str] = _each(
    {
        r"\hat \widehat \Hat": r"\hat",
        r"\tilde \widetilde \Tilde": r"\tilde",
        r"\check \widecheck \Check": r"\check",
        r"\bar \overline": r"\bar",
        r"\breve": r"\breve",
    }
)
INNER_ENVIRONMENTS = ("aligned", "alignedat", "split", "gathered", "multlined", "array")


def _derivative(sign: str) -> dict[int, str]:
    # #9 is the order, from the optional argument.
    return {
        1: rf"\frac{{{sign}^{{#9}}}}{{{sign} #1^{{#9}}}}",
        2: rf"\frac{{{sign}^{{#9}} #1}}{{{sign} #2^{{#9}}}}",
        3: rf"\frac{{{sign}^2 #1}}{{{sign} #2 {sign} #3}}",
    }


TEMPLATES: dict[str, dict[int, str]] = _each(
    {
        r"\ket \Ket": {1: r"|#1\rangle"},
        r"\bra \Bra": {1: r"\langle #1|"},
        r"\braket \Braket \ip \innerproduct": {
            1: r"\langle #1|#1\rangle",
            2: r"\langle #1|#2\rangle",
        },
        r"\expval \ev \expectationvalue": {1: r"\langle #1\rangle", 2: r"\langle #2|#1|#2\rangle"},
        r"\mel \matrixel \matrixelement": {3: r"\langle #1|#2|#3\rangle"},
        r"\abs \absolutevalue": {1: r"\left|#1\right|"},
        r"\eval \evaluated": {1: r"\left.#1\right|"},
        r"\qty \quantity": {0: "", 1: r"\{#1\}"},
        r"\pqty": {1: "(#1)"},
        r"\bqty": {1: "[#1]"},
        r"\Bqty": {1: r"\{#1\}"},
        r"\pdv \pderivative \partialderivative": _derivative(r"\partial"),
        r"\fdv \functionalderivative": _derivative(r"\delta"),
        r"\dv \odv \derivative": _derivative("d"),
        r"\dd \differential": {0: "d^{#9}"},
        r"\var \variation": {0: r"\delta"},
        r"\qq \qqtext": {1: r"\quad\text{#1}\quad"},
        r"\qand": {0: r"\text{and}"},
        r"\qfor": {0: r"\text{for}"},
        r"\qall": {0: r"\text{all}"},
        r"\qc \qcomma": {0: ","},
        r"\dfrac \tfrac \cfrac \nicefrac \sfrac": {2: r"\frac{#1}{#2}"},
        r"\flatfrac": {2: "#1/#2"},
        r"\sqrt": {1: "((#1)^{1/2})"},
        r"\iint": {0: r"\int\int"},
        r"\iiint": {0: r"\int\int\int"},
        r"\mleft": {0: r"\left"},
        r"\mright": {0: r"\right"},
        r"\openone": {0: r"\hat{1}"},
        r"\underset": {2: "#2_{#1}"},
        r"\overset \stackrel": {2: "#2^{#1}"},
        r"\textcolor \colorbox": {2: "{#2}"},
        r"\color \phantom \vphantom \hphantom \vspace \ref \eqref": {1: ""},
        r"\hspace \mspace": {1: r"\quad"},
        r'" \textquotedblright': {0: "''"},
        r"\varPsi": {0: r"\Psi"},
        r"\varPhi": {0: r"\Phi"},
        r"\varDelta": {0: r"\Delta"},
        r"\textmu": {0: r"\mu"},
    }
)
"""Macros of common packages, by their number of arguments; the last ones may be optional."""

INDEX_LETTERS = {
    *"ijklmnpqIJKL",
    *(rf"\{name}" for name in ("nu", "kappa", "mu", "lambda", "sigma", "tau", "beta", "gamma")),
    *(r"\eta", r"\iota", r"\ell"),
}
POSITION_LETTERS = {form % x: x for x in "rx" for form in ("%s", r"\mathbf{%s}", r"\mathrm{%s}")}
