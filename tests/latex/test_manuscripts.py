"""Files, macros and environments."""

import re

import pytest

from derivations.latex import ManuscriptError, read_manuscript

GOOD = r"\begin{equation}E_0<E_1\end{equation}"


@pytest.fixture
def read(tmp_path):
    def read(text, **others):
        for name, content in others.items():
            (tmp_path / name.replace("_", ".")).write_text(content, encoding="utf-8")
        (tmp_path / "main.tex").write_text(text, encoding="utf-8")
        return read_manuscript(tmp_path / "main.tex")

    return read


def shown(readings):
    return {x.number: str(x.equation) if x.equation else None for x in readings}


LAYOUTS = [
    (r"{align}E_0&=E_1\\E_2&=E_3", {"1": "E_0 = E_1", "2": "E_2 = E_3"}),
    (r"{align}E_0&=E_1\\[2mm]&\le E_2", {"1": "E_0 = E_1", "2": "E_1 ≤ E_2"}),
    (r"{align}E_0&=E_1\\&\quad+E_2", {"1": "E_0 = E_1 + E_2", "2": "E_0 = E_1 + E_2"}),
    (r"{align}E_0&=E_1\nonumber\\&\quad-E_2\notag\\&=E_3", {"1": "E_0 = E_1 - E_2 = E_3"}),
    (r"{align}E_0&=E_1\\&=E_2\nonumber", {"1": "E_0 = E_1 = E_2"}),
    (r"{align}E_0&=E_1\nonumber\\E_2&=E_3", {"*1": "E_0 = E_1", "1": "E_2 = E_3"}),
    (r"{align}E_0&=E_1\\-E_2&=E_3", {"1": "E_0 = E_1", "2": "-E_2 = E_3"}),
    (r"{align}E_0&=E_1&E_2&=E_3", {"1": "E_0 = E_1,   E_2 = E_3"}),
    (r"{align}E_0&=E_1\\\intertext{and $x$, so}E_2&=E_3", {"1": "E_0 = E_1", "2": "E_2 = E_3"}),
    (r"{align}E_0&=\foo\\E_2&=(E_3\\E_4&=E_5", {"1": None, "2": None, "3": "E_4 = E_5"}),
    (r"{align}E_0&=\foo\\&=E_2\\&=E_3", {"1": None, "2": None, "3": "E_2 = E_3"}),
    (r"{align}E_0&=E_1\\&\foo E_2", {"1": None, "2": None}),
    (
        r"{align}E_\nu&\underset{\nu>0}{>}E_0\\&<E_\nu",
        {"1": "E_ν > E_0,   ν>0", "2": "E_0 < E_ν,   ν>0"},
    ),
    (r"{eqnarray}E_0&=&E_1+\nonumber\\&&+E_2\nonumber\\", {"1": "E_0 = E_1 + E_2"}),
    (r"{eqnarray}\lefteqn{E_0}\nonumber\\&=&\xi_1\nonumber\\&&\times E_1", {"1": "E_0 = ξ_1 E_1"}),
    (r"{eqnarray}E_0&=&\left[E_1\right.\nonumber\\&&\left.-E_2\right]", {"1": "E_0 = E_1 - E_2"}),
    (
        r"{align}0&=\left.F^\xi[n]\right.\notag\\&\left.+E^\xi[n]\right|_{n=n^\xi}",
        {"1": "0 = (F^ξ[n] + E^ξ[n])|_{n=n^ξ}"},
    ),
    (r"{gather}E_0=E_1\\E_2=E_3\tag{$\star$}", {"1": "E_0 = E_1", "*": "E_2 = E_3"}),
    (r"{multline}E_0=E_1\\-E_2=E_3", {"1": "E_0 = E_1 - E_2 = E_3"}),
    (r"{alignat}{2}E_0&=E_1&\quad E_2&=E_3", {"1": "E_0 = E_1,   E_2 = E_3"}),
    (r"{equation}\begin{split}E_0&=E_1\\&=E_2\end{split}", {"1": "E_0 = E_1 = E_2"}),
    (r"{equation}\begin{gathered}E_0=E_1,\\E_2=0\end{gathered}", {"1": "E_0 = E_1,   E_2 = 0"}),
    (r"{equation}E_0=E_1\quad\text{and}\quad E_2=E_3", {"1": "E_0 = E_1,   E_2 = E_3"}),
    (r"{equation}E_0=E_1\qquad E_2=E_3", {"1": "E_0 = E_1,   E_2 = E_3"}),
    (r"{equation}\Rightarrow\quad E_0=E_1", {"1": "E_0 = E_1"}),
    (r"{align*}E_0&=E_1\\&=E_2\\E_3&=0", {"*1": "E_0 = E_1 = E_2", "*2": "E_3 = 0"}),
]


@pytest.mark.parametrize(("body", "expected"), LAYOUTS)
def test_layout(read, body, expected):
    name = body[: body.index("}") + 1]
    assert shown(read(rf"\begin{body}\end{name}")) == expected


def test_unnumbered_displays(read):
    readings = read(r"$a$$b$ \[E_0=E_1\] costs \$5 $$E_1=E_2$$ $$E_2=E_3\eqno(7)$$" + GOOD)
    assert [x.number for x in readings] == ["*1", "*2", "7", "1"]
    assert all(x.equation for x in readings)


def test_subequations_are_one_reading(read):
    (reading, after) = read(
        "\n"
        r"\begin{subequations}\label{all}\begin{equation}\label{a}E_0=E_1\end{equation} and "
        r"\begin{align}E_2&=E_3\\&=E_4\label{c}\end{align}\end{subequations}" + GOOD
    )
    assert (reading.number, reading.label, reading.line, after.number) == ("1", "all", 2, "2")
    assert reading.equation.sublabels == ("a", "c")
    assert str(reading.equation) == "E_0 = E_1,   E_2 = E_3 = E_4"


def test_each_row_has_its_line_and_source(read):
    first, second = read("\\begin{align}\nE_0 &= E_1 \\\\ % note\n\\bm\\xi_1 &= 0\n\\end{align}")
    assert (first.line, first.source) == (2, "E_0 &= E_1")
    assert (second.line, second.source) == (3, r"\bm\xi_1 &= 0")


@pytest.mark.parametrize(
    "text",
    [
        r"\newcommand*\en[1]{E_{#1}} \[\en0<\en{1}\]",
        r"\newcommand{\en}[1][0]{E_#1} \[\en<\en[1]\]",
        r"\def\less#1#2{#1<#2} \[\less{E_0}{E_1}\]",
        r"\def\a{E_2}\renewcommand{\a}{E_0}\providecommand{\a}{E_3} \[\a<E_1\]",
        r"\def\a{E_0}{\def\a{E_2}} \[\a<E_1\]",
        r"\def\a{E_0}\let\b\a\def\a{E_2} \[\b<E_1\]",
        r"\let\old\leq\renewcommand\leq{<} \[E_0\leq E_1\]",
        r"\def\outer#1{\def\a##1{#1_##1}}\outer E \[\a0<\a1\]",
        r"\def\beq{\begin{equation*}}\def\eeq{\end{equation*}} \beq E_0<E_1\eeq",
        r"\newenvironment{eq}{\[}{\]} \begin{eq}E_0<E_1\end{eq}",
        r"\NewDocumentCommand\en{m}{E_#1} \[\en0<\en1\]",
        r"\NewDocumentCommand\en{O{0}}{E_{#1}} \[\en<\en[1]\]",
        r"\NewDocumentCommand\en{so}{E_\IfBooleanTF{#1}{1}{0}\IfValueT{#2}{+#2}} \[\en<\en*\]",
        r"\DeclareDocumentCommand\en{ +m d() }{#1_\IfNoValueTF{#2}{0}{#2}} \[\en E<\en{E}(1)\]",
        r"\NewDocumentCommand\en{e{^_}}{E_{#2}\IfNoValueF{#1}{<E_#1}} \[\en_0^1\]",
        r"\NewDocumentCommand\en{E{_}{{0}} t'}{E_{#1}} \[\en'<\en_1\]",
        r"\NewDocumentCommand\en{m O{#1}}{E_{#2}} \[\en0<\en0[1]\]",
        r"\NewDocumentCommand\en{r() G{0}}{#1_#2} \[\en(E)<\en(E){1}\]",
        r"\NewDocumentCommand\first{o m}{#2} \[\first[F[n]]{E_0}<E_1\]",
        r"\NewDocumentCommand\en{m !o}{#1} \[\en{E_0}[2]\en{<} [E_1]\]",
        r"\def\a{E_0}\ProvideDocumentCommand\a{}{E_2} \[\a<E_1\]",
        r"\NewExpandableDocumentCommand\a{}{E_0}\NewCommandCopy{\b}{\a}\def\a{} \[\b<E_1\]",
        r"\NewDocumentEnvironment{eq}{O{0}}{\[E_#1}{\]} \begin{eq}<E_1\end{eq}",
        r"\DeclarePairedDelimiterX\p[2]{(}{)}{#1_#2} \[\p*{E}{0}<\p[\Big]{E}{1}\]",
        r"\DeclarePairedDelimiterXPP\p[1]{E_0<}{(}{)}{}{E_#1} \[\p[\big]{1}\]",
        r"\DeclarePairedDelimiter\p{(}{)} \[\p*{E_0}<\p[\big]{E_1}\]",
        r"\newif\ifold\oldfalse\ifold\[E_2=0\]\else\[E_0<E_1\]\fi",
        r"\iffalse\[E_2=0\]\iftrue\fi\fi\[E_0<E_1\]",
        r"\def\a{\ifmmode E_0\else$E_2$\fi} \[\a<E_1\]",
        "% \\[E_2=0\\]\n100\\% \\[E_0% +E_2\n<E_1\\]",
        r"\begin{verbatim}\[E_2=0\] % \end{verbatim} \verb|\[ $| \[E_0<E_1\]",
        "a stray $ and \\url{a%b}\n\n$$E_0<E_1$$",
        r"\def\new#1{#1}\def\x{\relax\relax}\new{" + r"\x" * 11000 + r"\[E_0<E_1\]}",
        r"\begin{comment}\[E_2=0\]\end{comment} \[E_0<E_1\] \end{document} \[E_2=0\]",
    ],
)
def test_macros_and_hidden_text(read, text):
    assert shown(read(text)) == {"*1": "E_0 < E_1"}


@pytest.mark.parametrize(
    "text",
    [
        r"\NewDocumentCommand\a{>{\SplitList{;}}m}{E_#1} \[\a{0}<E_1\]",
        r"\newcommandx\abs[1]{#1} \[\abs{E_0}<E_1\]",
        r"\def\a#1.{E_#1} \[\a0.<E_1\]",
        r"\ifx\x\y\def\a{E_0}\else\def\a{E_2}\fi \[\a<E_1\]",
        r"\def\b{E_0}\edef\a{\b}\def\b{E_2} \[\a<E_1\]",
        r"\[E_0\ifnum1=1<\else>\fi E_1\]",
    ],
)
def test_a_macro_that_cannot_be_followed_is_unread(read, text):
    (reading,) = read(text)
    assert "cannot follow" in reading.reason


@pytest.mark.parametrize(
    "broken",
    [
        r"\def\a{x\a}\begin{equation}\a\end{equation}",
        r"\begin{equation}E_0=\frac{E_1\end{equation}",
        r"\begin{equation}E_0=\inner{E_1\end{equation}",
        r"\begin{equation}E_0=E_1 and no end",
        r"\begin{equation}E_0=E_1\label{\inner}\end{equation}",
        r"\begin{subnumcases}{E_0=}1&a\\2&b\end{subnumcases}",
        r"\begin{equation}E_0=E_1\end{align}",
    ],
)
def test_the_rest_goes_on(read, broken):
    assert shown(read(broken + GOOD)) == {"1": None, "2": "E_0 < E_1"}


def test_input_and_local_packages(read, tmp_path):
    readings = read(
        r"\usepackage{amsmath,mine}\input{part}\input part.tex \include{part}\[\a=0\]",
        mine_sty=r"\def\my@a{E_0}\def\a{\my@a}",
        part_tex="\n" + GOOD + "\n\\endinput" + GOOD,
    )
    assert [(x.number, x.line) for x in readings] == [("1", 2), ("2", 2), ("3", 2), ("*1", 1)]
    assert readings[0].file == str(tmp_path / "part.tex")
    assert str(readings[3].equation) == "E_0 = 0"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16", "utf-16-le", "utf-16-be"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    text = "Schrödinger % é\n\\[E_µ = 2×E_1 % ü\n\\]\n"
    (tmp_path / "a.tex").write_bytes(text.replace("\n", newline).encode(encoding))
    (reading,) = read_manuscript(tmp_path / "a.tex")
    assert (reading.line, str(reading.equation)) == (2, "E_μ = 2 E_1")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "main.tex:1: no displayed equation"),
        ("only $E_0=E_1$", "main.tex:1: no displayed equation"),
        ("abc\0def" * 9, "main.tex:1: binary"),
        ("\\input{main}", "main.tex:1: .*includes itself"),
        ("\n\n\\def\\a{\\a\\a}\\a", "main.tex:3: .*limit"),
        ("\\iffalse" + GOOD, r"main.tex:1: the closing \\fi is missing"),
        ("\\newcommand{\\a}{E_0", "main.tex:1: the closing } is missing"),
    ],
)
def test_a_fault_of_the_file(read, text, message):
    with pytest.raises(ManuscriptError, match=message):
        read(text)


def test_a_stray_byte_does_not_spoil_utf8(tmp_path):
    (tmp_path / "a.tex").write_bytes(b"caf\xe9 " + r"\[ξ_1 ≤ ξ_0\]".encode())
    assert shown(read_manuscript(tmp_path / "a.tex")) == {"*1": "ξ_1 ≤ ξ_0"}


def test_a_missing_file_or_a_folder(tmp_path):
    for path in (tmp_path / "absent.tex", tmp_path):
        with pytest.raises(ManuscriptError, match=re.escape(f"{path}:1: ")):
            read_manuscript(path)
