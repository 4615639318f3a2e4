"""Equation numbers, by our own count and from the .aux file."""

import os
import re
import shutil
import subprocess
from itertools import count

import pytest

from derivations.latex import read_manuscript

SECTIONS = r"\section{a}@\appendix\section{b}@@\section{c}@"
THEOREM = r"\begin{thm}a\end{thm}"

# The class, the preamble, the text with @ for an equation and # for a label, and LaTeX's numbers.
NUMBERINGS = [
    ("{article}", "", SECTIONS, "1 2 3 4"),
    ("{revtex4-2}", "", SECTIONS, "1 A1 A2 B1"),
    ("[aip,jcp]{revtex4-1}", "", SECTIONS, "1 A1 A2 B1"),
    ("[aps, prl]{revtex4-2}", "", SECTIONS, "1 2 3 4"),
    ("[aps,prl]{revtex4-2}", r"\setcounter{secnumdepth}{2}", SECTIONS, "1 A1 A2 B1"),
    ("[eqsecnum]{revtex4-2}", "", r"@\section{a}@" + SECTIONS, "0.1 1.1 2.1 A1 A2 B1"),
    ("{revtex4-2}", "", r"@\appendix*\section{a}@@", "1 A.1 A.2"),
    ("{revtex4-2}", r"\numberwithin{equation}{subsection}", r"\section{a}\subsection{b}@", "A.1"),
    ("{elsarticle}", "", SECTIONS, "1 A.1 A.2 B.1"),
    ("{mnras}", "", SECTIONS, "1 A1 A2 B1"),
    ("{aastex631}", "", SECTIONS, "1 A1 A2 B3"),
    ("{IEEEtran}", r"\numberwithin{equation}{section}", r"\section{a}\section{b}@", "II.1"),
    ("{report}", "", r"@\chapter{a}@\section{b}@\appendix\chapter{d}@", "1 1.1 1.2 A.1"),
    (
        "{book}",
        "",
        r"\frontmatter\chapter{a}@\mainmatter\chapter{b}@\chapter{c}@\backmatter\chapter{d}@",
        "1 1.1 2.1 2.2",
    ),
    ("{scrbook}", "", r"@\chapter{a}@", "0.1 1.1"),
    ("{memoir}", "", r"\frontmatter\chapter{a}\mainmatter\chapter{b}@", "1.1"),
    ("{amsbook}", "", r"\chapter{a}@\chapter{b}@", "1 2"),
    ("{book}", r"\counterwithout{equation}{chapter}", r"\chapter{a}@\chapter{b}@", "1 2"),
    (
        "{article}",
        r"\numberwithin{equation}{section}",
        r"\section{a}@\section*{b}@\section{c}@\appendix\section{d}@",
        "1.1 1.2 2.1 A.1",
    ),
    (
        "{article}",
        r"\numberwithin{equation}{subsubsection}",
        r"\section{a}\subsection{b}\subsubsection{c}@\paragraph{d}@\section{e}@",
        "1.1.1.1 1.1.1.2 2.0.0.1",
    ),
    (
        "{article}",
        r"\usepackage{titlesec}\titleformat*{\section}{\bf}\numberwithin{equation}{section}",
        r"\section{a}@",
        "1.1",
    ),
    ("{article}", r"\numberwithin[\roman]{equation}{section}", r"\section{a}@@", "1.i 1.ii"),
    (
        "{article}",
        r"\numberwithin{equation}{section}\newtheorem{thm}[equation]{T}",
        rf"\section{{a}}@{THEOREM}@",
        "1.1 1.3",
    ),
    (
        "{article}",
        r"\newtheorem{thm}{T}[section]\numberwithin{equation}{thm}",
        rf"\section{{a}}{THEOREM}@{THEOREM}@",
        "1.1.1 1.2.1",
    ),
    (
        "{article}",
        r"\newtheorem{thm}{T}\makeatletter\let\c@equation\c@thm\makeatother",
        f"@{THEOREM}@",
        "1 3",
    ),
    (
        "{article}",
        r"\newcounter{step}[section]\renewcommand\theequation{\thestep-\arabic{equation}}",
        r"\stepcounter{step}@\section{a}@",
        "1-1 0-2",
    ),
    (
        "{article}",
        "",
        r"@\setcounter{equation}{0}\renewcommand{\theequation}{S\arabic{equation}}@"
        r"\addtocounter{equation}{3}@",
        "1 S1 S5",
    ),
    (
        "{article}",
        r"\makeatletter\@addtoreset{equation}{section}\makeatother"
        r"\def\theequation{\Roman{section}-\alph{equation}}",
        r"\setcounter{section}{3}\section{a}@@",
        "IV-a IV-b",
    ),
    (
        "{article}",
        r"\makeatletter\renewcommand\section{\@startsection{section}{1}{0pt}{1ex}{1ex}{\bf}}"
        r"\makeatother\numberwithin{equation}{section}",
        r"\section{a}@\section*{b}@",
        "1.1 1.2",
    ),
    ("{article}", "", r"{\renewcommand\theequation{X}@}@", "X 2"),
    (
        "{article}",
        "",
        r"\begin{align}E_0&=0\label{#}\\\end{align}\begin{equation}E_0=0\tag{a}\label{#}"
        r"\end{equation}\begin{subequations}\label{#}\begin{gather}E_0=0\\E_1=0\end{gather}"
        r"\end{subequations}@",
        "1 a 3 4",
    ),
    (
        "{article}",
        r"\usepackage{mathtools}",
        r"\begin{align}E_0&=0\label{#}\shortintertext{a}E_1&=0\label{#}\\\intertext{b}"
        r"E_2&=0\label{#}\end{align}@",
        "1 2 3 4",
    ),
    (
        "{article}",
        r"\usepackage{empheq}",
        r"\begin{empheq}[left=\empheqlbrace]{align}E_0&=0\label{#}\\E_1&=0\label{#}\end{empheq}"
        r"\begin{empheq}[box=\fbox]{equation*}E_0=0\end{empheq}@",
        "1 2 *1 3",
    ),
    (
        "{article}",
        r"\usepackage{IEEEtrantools}",
        r"\begin{IEEEeqnarray*}{rCl}E_0&=&0\\E_1&=&0\IEEEyesnumber\label{#}\end{IEEEeqnarray*}"
        r"\begin{IEEEeqnarray}{rCl}E_0&=&0\IEEEyesnumber\IEEEyessubnumber*\\E_1&=&0"
        r"\end{IEEEeqnarray}@",
        "*1 1 2 3",
    ),
    (
        "{article}",
        r"\usepackage{breqn}",
        r"\begin{dmath}[label={#},compact]E_0=0\end{dmath}\begin{dgroup}\begin{dmath}E_0=0"
        r"\end{dmath}\begin{dmath}E_1=0\end{dmath}\end{dgroup}@",
        "1 2 3",
    ),
    (
        "{article}",
        r"\usepackage{mathtools}\mathtoolsset{showonlyrefs}",
        r"@@@ see \eqref{e1}",
        "*1 1 *2",
    ),
]


def write(folder, document_class, preamble, body):
    labels = count()
    body = body.replace("@", r"\begin{equation}\label{#}E_0<E_1\end{equation}")
    body = re.sub("#", lambda _: f"e{next(labels)}", body)
    path = folder / "main.tex"
    path.write_text(
        rf"\documentclass{document_class}\usepackage{{amsmath}}{preamble}"
        rf"\begin{{document}}{body}\end{{document}}"
    )
    return path


def numbers(path):
    return " ".join(x.number for x in read_manuscript(path))


@pytest.mark.parametrize(("document_class", "preamble", "body", "expected"), NUMBERINGS)
def test_our_count(tmp_path, document_class, preamble, body, expected):
    assert numbers(write(tmp_path, document_class, preamble, body)) == expected


@pytest.mark.skipif(not shutil.which("latex"), reason="LaTeX is not installed")
@pytest.mark.parametrize(("document_class", "preamble", "body", "expected"), NUMBERINGS)
def test_latex_agrees(tmp_path, document_class, preamble, body, expected):
    path = write(tmp_path, document_class, preamble, body)
    counted = {x.label: x.number for x in read_manuscript(path) if x.label and x.number[0] != "*"}
    for _ in range(2 if "showonlyrefs" in preamble else 1):
        run = subprocess.run(
            ["latex", "-halt-on-error", path.name], cwd=tmp_path, capture_output=True, input=b""
        )
    if re.search(rb"File `.*' not found", run.stdout):
        pytest.skip("a class or package is not installed")
    aux = re.sub(r"\\(hbox|M@TitleReference) *", "", path.with_suffix(".aux").read_text())
    assert counted == dict(re.findall(r"\\newlabel\{(e\d+)\}\{\{+([^{}]+)\}", aux))
    assert numbers(path) == expected  # now with the .aux file


PLAIN = r"\begin{equation}E_0<E_1\end{equation}"
GROUP = r"\begin{subequations}@@\end{subequations}"


def with_aux(folder, body, labels, *, age=-10):
    """A manuscript in a class that we do not know, and an .aux file `age` seconds older."""
    path = write(folder, "{journal}", "", body)
    entries = (x.split("=") for x in labels.split())
    aux = path.with_suffix(".aux")
    aux.write_text("".join(f"\\newlabel{{{a}}}{{{{{b}}}{{1}}{{}}{{}}{{}}}}\n" for a, b in entries))
    os.utime(aux, (path.stat().st_mtime - age,) * 2)
    return path


@pytest.mark.parametrize(
    ("body", "labels", "expected"),
    [
        ("@@", "sec=1 e0=S7 e1=S9", "S7 S9"),
        (f"{PLAIN}@{PLAIN}", "e0=S7", "S6 S7 S8"),
        (rf"\section{{a}}@{PLAIN}\section{{b}}{PLAIN}@", "e0=1.1 e1=2.2", "1.1 1.2 2.1 2.2"),
        (f"{GROUP}{PLAIN}", "e0=B4a e1=B4b", "B4 B5"),
        (r"@\[E_0=0\]\begin{equation}E_0=0\tag{x}\end{equation}", "e0=5", "5 *1 x"),
    ],
)
def test_a_current_aux_file_gives_the_numbers(tmp_path, body, labels, expected):
    assert numbers(with_aux(tmp_path, body, labels)) == expected


@pytest.mark.parametrize(
    ("labels", "age"),
    [("e0=7 e1=9", 10), ("e0=7", -10), ("e1=7 e0=9", -10), ("e0=7 e1=8", -10), ("e0={7 e1=9", -10)],
    ids=["older", "a label is new", "reordered", "an equation is new", "damaged"],
)
def test_a_stale_aux_file_is_ignored(tmp_path, labels, age):
    assert numbers(with_aux(tmp_path, f"@{PLAIN}@", labels, age=age)) == "1 2 3"


def test_the_aux_file_must_be_newer_than_every_included_file(tmp_path):
    part = tmp_path / "part.tex"
    part.write_text(PLAIN.replace("E_0", r"\label{a}E_0"))
    (tmp_path / "part.aux").write_text("\\newlabel{a}{{4.2}{1}}\n")
    path = write(tmp_path, "{journal}", "", r"\include{part}")
    path.with_suffix(".aux").write_text("\\@input{part.aux}\n")
    assert numbers(path) == "4.2"
    os.utime(part, (path.stat().st_mtime + 10,) * 2)
    assert numbers(path) == "1"
