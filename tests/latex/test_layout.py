"""No layout or decoration changes a reading: it is the same, or the display is unread."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derivations.latex import parse, parse_expression, read_equation, read_manuscript
from derivations.latex.syntax import packages, vocabulary

# Statements as their factors and the signs between them; "" stands between two factors.
STATEMENTS = [
    ["E_1", "-", "E_0", "=", r"\frac{\partial E^\xi}{\partial\xi_1}"],
    ["2", "", "E_0", "=", "E_0", "+", r"\xi_1", "", "E_1", r"\le", "(E_1-E_0)", "", "N"],
    [r"F^\xi[n]", "-", r"T_s^\xi[n]", "=", r"E^\xi_{\rm Hxc}[n]"],
    [r"\xi_1", "", "[E_1-E_0]", r"\geq", "0"],
    [r"\langle\Psi_0|\hat H|\Psi_0\rangle", "=", r"\tfrac12", "", r"(v_{ext}|n^\xi)", "+", "3"],
]
RELATIONS = ("=", r"\le", r"\geq")

AROUND_A_FACTOR = r"""
{@} | \boxed{@} | \fbox{$@$} | \underbrace{@}_{\text{gap}} | \overbrace{@}^{=\Omega}
\underbrace{@}_\text{2} | \underbrace{@}\limits_{2} | \underset{2}{\underbrace{@}}
\underbracket[1pt][2pt]{@}_{3} | \overbracket{@} | \smash[b]{@} | \mathclap[\scriptstyle]{@}
\cramped{@} | \mathrlap{@} | \lefteqn{@} | \textcolor[rgb]{1,0,0}{@} | {\color{red}@}
\mathcolor{blue}{@} | \colorbox[gray]{0.9}{$@$} | \fcolorbox{red}{white}{$@$}
\scalebox{0.9}[2]{$@$} | \resizebox*{2cm}{!}{\(@\)} | \rotatebox[origin=c]{0}{$@$}
\mbox{$\displaystyle @$} | \makebox[0pt][l]{$@$} | \mathmakebox{@} | \raisebox{0pt}[2pt][3pt]{$@$}
\clap{$@$} | \mathinner{@} | \shoveleft{@}
"""
ANYWHERE = r"""
\, | \; | \! | \hspace*{2pt} | \hspace{-1mm} | \mspace{2mu} | \kern-2pt | \mkern 3mu | \vspace*{2mm}
\hskip 1pt plus 2fil minus 1pt | \vphantom{2} | \rule[-2pt]{0pt}{3ex} | \strut | \displaystyle
\displaybreak[3] | \allowbreak{} | \raisetag{2pt} | \label{2} | \color[RGB]{2,3,4}
\xmathstrut[1]{2}
"""
BESIDE_A_SIGN = r"""
\quad | ~~ | \hspace*{2cm} | \phantom{2} | \hphantom{E_1} | \hfill | \hspace{\mylength}
\rule{2cm}{0pt} | \makebox[1cm]{} | \kern2\arraycolsep
"""
ON_A_RELATION = r"""
\stackrel{(1)}{@} | \overset{\eqref{a}}{@} | \underset{\text{Eq.~(A3)}}{@} | \overset{(2),(3)}{@}
\overset{\text{Hellmann--Feynman}}{@} | \overunderset{(a)}{(\ref{b})}{@} | \overset{?}{@}
\mathop{@}\limits^{(2.1)} | \stackrel{\mathclap{\text{by linearity}}}{@} | {\buildrel (*)\over @}
"""
BREAKS = r"""
\notag\\& | \nonumber\\[2pt]&\quad | \notag\\*[-.5\baselineskip]& | \notag\displaybreak[0]\\&
\notag\intertext{so that $2=3$}& | \notag\\\noalign{\vskip 2pt}&\phantom{=}
&&\text{by definition}\notag\\&
"""
AROUND_A_STATEMENT = r"""
@ | \MoveEqLeft[3] @ | \MoveEqLeft @ | @ \qquad (3) | @ \hspace{2cm}\text{(A.2b)} | @ \hfill (*)
(2)\quad @ | \text{(ii)}\qquad @ | @ && \text{by linearity} | @ \quad\text{(chain rule)}
@, \quad\textit{using Eq.~\eqref{a}}. | @ \text{ by the variational principle} | @ \tag*{2}
@ \qquad\text{by definition of } E^\xi | @ \qq{see Ref.~\cite[p.~2]{a}} | \text{hence}\quad @
@ \quad\mathrm{by\ Janak's\ theorem} \qquad (4) | @ \qedhere
@ && \text{by linearity in the weights} | @ && \text{by linearity in $\xi$}
"""
ENVIRONMENTS = r"""
\begin{align}@\end{align} | \begin{flalign*}@\end{flalign*} | \begin{alignat}{2}@\end{alignat}
\begin{empheq}[box=\fbox]{alignat=2}@\end{empheq} | \[\begin{aligned}[t]@\end{aligned}\]
\[\left\{\begin{alignedat}[b]{2}@\end{alignedat}\right.\] | \[\boxed{\begin{split}@\end{split}}\]
\[\resizebox{0.9\hsize}{!}{$\begin{aligned}@\end{aligned}$}\]
"""
# Each of these could be layout or mathematics somewhere.
DOUBTFUL_AROUND = r"""
\cancel{@} | \cancelto{0}{@} | \rotatebox{90}{$@$} | \reflectbox{$@$} | \scalebox{-1}[1]{$@$}
\overset{2}{@} | \underset{1}{@} | \raisebox{1ex}{$@$} | \underbrace{@}^{2} | \underline{@}
\textcolor{white}{@} | \makebox[3cm]{$@$} | \mathop{@}\limits^2 | {\overbrace{@}}^2 | \boxed{@}^2
\begin{multlined}[t][3cm]@\end{multlined} | \parbox[t]{2cm}{$@$} | \prescript{2}{}{@}
"""
DOUBTFUL = r"""
\qquad(3)\qquad | \eqref{a} | \rule{1em}{1pt} | \footnote{2} | \text{(on a dimer)} | \cite{a}
\includegraphics[scale=2]{a} | \vdotswithin{=} | \quad\text{gap}\quad | \hspace{2\foo} | \dag
"""


def choices(table):
    return [x.strip() for line in table.strip().split("\n") for x in line.split(" | ")]


def one_of(*tables):
    return st.sampled_from([x for table in tables for x in choices(table)])


@st.composite
def laid_out(draw, doubtful=False):
    """A statement, and a display of it with layout and decorations."""
    parts = draw(st.sampled_from(STATEMENTS))
    around = one_of(AROUND_A_FACTOR, *([DOUBTFUL_AROUND] if doubtful else []))
    between = one_of(ANYWHERE, *([DOUBTFUL, BESIDE_A_SIGN] if doubtful else []))
    text, related = "", False
    for i, part in enumerate(parts):
        shown = part
        if i % 2 == 0:
            for wrapper in draw(st.lists(around, max_size=2)):
                shown = wrapper.replace("@", "{}" + shown if shown[0] == "[" else shown)
        elif part:
            if part in RELATIONS and draw(st.booleans()):
                shown = draw(one_of(ON_A_RELATION)).replace("@", part)
            if part != "-" and related and draw(st.booleans()):
                shown = f"{draw(one_of(BREAKS))} {shown}"
            elif part in RELATIONS and not related:
                shown = f"&{shown}"
            related |= part in RELATIONS
            shown += " " + draw(st.just("") | one_of(BESIDE_A_SIGN))
        text += f" {shown} {draw(st.just('') | between)}"
    display = draw(one_of(ENVIRONMENTS)).replace("@", draw(one_of(AROUND_A_STATEMENT)))
    return " ".join(parts), display.replace("@", text)


def read(folder, display):
    (folder / "layout.tex").write_text(display, encoding="utf-8")
    return read_manuscript(folder / "layout.tex")


@settings(max_examples=200)
@given(laid_out())
def test_supported_layout_gives_the_same_reading(tmp_path_factory, case):
    plain, display = case
    readings = read(tmp_path_factory.getbasetemp(), display)
    assert [x.reason or x.equation.statements for x in readings] == [parse(plain).statements]


@settings(max_examples=200)
@given(laid_out(doubtful=True))
def test_doubtful_layout_gives_the_same_reading_or_none(tmp_path_factory, case):
    plain, display = case
    for reading in read(tmp_path_factory.getbasetemp(), display):
        assert reading.reason or reading.equation.statements == parse(plain).statements


@pytest.mark.parametrize("name", sorted(packages.COMMANDS))
def test_no_option_or_star_becomes_a_factor(name):
    command = packages.COMMANDS[name]
    if not command.specification or name in (r"\qty", r"\quantity", r"\eval", r"\evaluated"):
        return  # a bracket after these is mathematics
    arguments = "{N}" * command.specification.split().count("m")
    for option in ("[7]", "*", "*[7]"):
        reading = read_equation(rf"E_0 = {name}{option}{arguments} E_1")
        assert "7" not in str(reading.equation or "").replace("^{1/7}", "")


SAME = {
    "E_0 = E_1, E_2 = E_3": [
        *(
            rf"E_0 = E_1 {x} E_2 = E_3"
            for x in ("~~~", r"\ \ \ ", r"\;\;\;\;", r"\hfill", "\u2003")
        ),
        *(rf"E_0 = E_1 {x} E_2 = E_3" for x in (r"\hspace*{1cm}", r"\kern2em", r"\mkern36mu")),
        r"E_0 = E_1 \quad (1) \qquad E_2 = E_3 \quad (2)",
        r"E_0 &= E_1 && E_2 = E_3",
        r"E_0 &= E_1 \intertext{and} E_2 &= E_3",
        r"E_0 &= E_1 && \text{(gap)} \\ \text{so}\quad E_2 &= E_3",
        r"\begin{cases} E_0 = E_1 \\ E_2 = E_3 \end{cases}",
        r"\left\{\begin{array}{rcl} E_0 &=& E_1 \\ E_2 &=& E_3 \end{array}\right.",
        r"\left.\begin{aligned} E_0 &= E_1 \\ E_2 &= E_3 \end{aligned}\right\}",
        r"\begin{array}{cc} E_0 = E_1 & E_2 = E_3 \end{array}",
        r"\begin{aligned} E_0 &= E_1 \end{aligned}\begin{aligned} E_2 &= E_3 \end{aligned}",
        r"\boxed{E_0 = E_1} \qquad \Aboxed{E_2 &= E_3}",
    ],
    r"E_0 = 2(E_1 - E_2)": [
        r"E_0 = 2 ~~ (E_1 - E_2)",
        r"E_0 = 2 (\underbrace{E_1 - E_2}_{\ge 0})",
        r"E_0 = 2 \pqty\Big{E_1 - E_2}",
        r"E_0 = 2 \qty\big(E_1 - E_2)",
        r"E_0 = 2 \begin{aligned}[t] \big(& E_1 \\ & - E_2\big) \end{aligned}",
        r"E_0 &= 2 \times \\ [E_1 - E_2]",
        r"\begin{IEEEeqnarray}[\small]{rCl} E_0 &\overset{(1)}{=}& 2(E_1-E_2) \end{IEEEeqnarray}",
    ],
    r"E_\nu > E_0, \nu>0": [
        r"\begin{dmath}[compact] E_\nu > E_0 \condition{for $\nu>0$}\end{dmath}",
        r"E_\nu > E_0 \qif* \nu>0",
        r"E_\nu &> E_0 && \nu>0 && \text{by definition}",
        r"E_\nu > E_0 \hspace{2mm} (\nu>0) \qquad (3)",
    ],
    r"\int dr\,n(r) = \sum_\nu \xi_\nu N": [r"\int dr\quad n(r) = \sum_\nu\qquad \xi_\nu N"],
    r"E_0 = \frac{1}{2N}": [r"\def\a{2N} E_0 = \frac1\a", r"E_0 = \cfrac[l]{1}{2N}"],
    r"E_0 = \frac{E_1+E_2}{2}": [r"E_0 = \frac{\splitfrac{E_1}{+E_2}}{2}"],
    r"\delta^2 F^\xi[n]/\delta n^2 = 0": [r"\frac{\var[2]{F^\xi[n]}}{\var n^2} = 0"],
    r"E_0 = \frac{dE^\xi}{d\xi_1}N": [r"E_0 = \dv{E^\xi}{\xi_1}{N}"],
    r"E_0 = \frac{\partial}{\partial\xi_1}(E^\xi)": [r"E_0 = \pdv{\xi_1}(E^\xi)"],
    r"F^\xi[n]|_{n=n^\xi} = 0": [r"\eval(F^\xi[n]|_{n=n^\xi} = 0"],
    r"E_0 = 3": [r"E_0 = (3)", r"E_0 &=& (3)"],
    r"\sum_{\nu>0}\xi_\nu = 1": [
        r"\smashoperator[r]{\sum_{\begin{subarray}{l}\nu>0\end{subarray}}}\xi_\nu = 1"
    ],
}


@pytest.mark.parametrize(("text", "plain"), [(x, k) for k, texts in SAME.items() for x in texts])
def test_the_same(text, plain):
    assert parse(text).statements == parse(plain).statements


UNREAD = {
    "two statements or one product": [
        rf"E_0 = E_1 {x} E_2 = E_3" for x in ("~~", r"\enspace", r"\phantom{xx}", r"\hspace{\a}")
    ],
    "wide space": [
        r"E_0 = E_1 \qquad 2",
        r"E_0 &= E_1 && N",
        r"E_0 = E_1 \qquad (2-1)",
        r"E_0 = E_1 \qquad (N)",
        r"E_0 = (E_1 \quad E_2)",
        r"E_0 = \left(\begin{gathered} E_1 \\ E_2 \end{gathered}\right)",
    ],
    "equation number or a factor": [
        r"E_0 = \frac{E_1}{2}(3)",
        r"E_0 = \frac{E_1}{2}~~\text{(3)}.",
        r"E_0 &= E_1 \\ &\quad (3)",
        r"E_0 &= E_1 + \qquad (3) \\ & E_2",
        r"(1) \quad -E_0 = E_1",
        r"(3)\ E_0 = E_1",
        r"(2) & E_0 = E_1",
    ],
    "equation number or a term": [r"E_0 = E_1 \qquad -(3)"],
    "unknown symbol": [r"E_0 = E_1 \quad -\text{gap}", r"E_0 = 2\,\text{gap}"],
    "may restrict": [
        r"E_0 = E_1 \quad\text{(on a dimer)}",
        r"E_0 &= E_1 && \text{LDA}",
        r"E_0 &= E_1 && \text{by assumption}",
        r"E_0 = E_1 \text{ to first order}",
        r"E_0 = E_1 \qquad\text{using the exact density}",
        r"E^\xi = \underbrace{E_0}_{\xi=0}",
        r"E^\xi = E_0 \tag{$\xi=0$}",
        r"E_0 &= E_1 && \text{using } \xi_1 = 0",
        r"\text{two states:}\quad E_0 = E_1",
        r"E_0 = \underbrace{E_1}_{=0\text{ if }\xi=0}",
    ],
    "as a bracket": [
        r"E_0 = 2\underbrace{E_1 + E_2}_{a}",
        r"E_0 = E_3 - \overbrace{E_1 + E_2}",
        r"E_0 = \boxed{E_1 + E_2}\,N",
        r"E_0 = \sum_\nu\underbrace{\xi_\nu + 1}",
        r"E_0 = \underbrace{\sum_\nu\xi_\nu}_{=1}E_\nu",
    ],
    "expected a state index": [r"E_0 \underbrace{=}_{\text{LDA}} E_1"],
    "struck out": [r"E_0 = E_0 + \cancel{E_1}"],
    "reference": [r"E_0 = \eqref{a} + E_1"],
    "before it or after it": [
        r"E_0 = \xi_1{}^3E_1",
        r"E_0 = E_1 \\ \text{for }\nu=0,\quad E_\nu=E_0",
    ],
    "matrix": [r"E_0 = 2\left({\begin{array}{c} E_1 \\ -E_2 \end{array}}\right)"],
    "LaTeX takes the bracket": [r"\MoveEqLeft [E_1-E_0] = 0", r"E_0 &= 2 \times\\[E_1-E_2]"],
    "prints no round bracket": [r"E_0 = \pdv{E^\xi}{\xi_1}(E_1-E_0)"],
    "plain number": [r"E_0 = \num{1.2(3)}"],
    "with a unit": [r"E_0 = \qty{2}{N}"],
    "braces around": [r"\def\b{N}\def\a{2\b} E_0 = \frac1\a", r"E_0 &= 2 \\ &+ N \over 2"],
    "part of the formula": [r"\begin{empheq}[left=E_0+]{align} E_0 = E_1 \end{empheq}"],
    "line 1": [rf"E_0 \overset{{{x}}}{{=}} E_1" for x in ("!", r"\text{LDA}", r"\text{HF}", "2")],
}


@pytest.mark.parametrize(("text", "cause"), [(x, k) for k, texts in UNREAD.items() for x in texts])
def test_unread(text, cause):
    assert cause in (read_equation(text).reason or "")


@pytest.mark.parametrize(
    "remark", [r"&&\text{two states}", r"\text{ in a dimer}", r"\tag{for two states}"]
)
def test_a_restriction_leaves_every_link_of_its_chain_unread(tmp_path, remark):
    display = rf"\begin{{align}}E_0&=E_1{remark}\\&=E_2\\&=E_3\\E_4&=0\end{{align}}"
    assert [bool(x.equation) for x in read(tmp_path, display)] == [False, False, False, True]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (r"E_0 = E_1 \qquad (3)", "`(3)` is taken for the number"),
        (r"E_0 = \underbrace{E_1}_{=0}", "`=0` is not checked"),
        (r"E_0 &= E_1 && \text{by convexity}", "`by convexity` is taken for a remark"),
        (r"E_0 &= \xi_1 \\ &\quad E_1", "as a factor"),
    ],
)
def test_nothing_is_dropped_or_multiplied_in_silence(text, note):
    assert note in " ".join(read_equation(text).notes)


def test_an_expression_has_no_wide_product():
    with pytest.raises(ValueError, match="wide space"):
        parse_expression(r"E_0 \qquad E_1")


def test_a_command_has_one_meaning():
    tables = (packages.COMMANDS, vocabulary.IGNORED, vocabulary.WIDTHS, vocabulary.SIGNS)
    names = [x for table in (*tables, vocabulary.FONTS, vocabulary.ACCENTS) for x in table]
    assert len(names) == len(set(names))
