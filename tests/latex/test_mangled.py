"""Whatever comes in, out comes a reading or a message, never a traceback."""

import re

from hypothesis import given, settings
from hypothesis import strategies as st

from derivations.equations import EQUATIONS
from derivations.latex import ManuscriptError, read_equation, read_manuscript, to_latex
from derivations.latex.syntax import packages, vocabulary

FORMULAS = [re.findall(r"\\[A-Za-z]+ ?|\\?.", to_latex(x)) for x in EQUATIONS.values()]
COMMANDS = r"""
\\ \left \right \middle \frac \delta \over \def \let \newcommand \input \begin \end \tag \label
\nonumber \ifx \else \fi \[ \] $$ \eqno \verb \setcounter
"""
DEBRIS = sorted(
    f"{x} "
    for x in (
        *vocabulary.SIGNS,
        *packages.COMMANDS,
        *vocabulary.WIDTHS,
        *vocabulary.FONTS,
        *vocabulary.ACCENTS,
        *vocabulary.PAPER_MACROS,
        *"{}_^$#%\\0129dnrfXξ²\u0302\0",
        *COMMANDS.split(),
    )
)


@st.composite
def mangled(draw):
    tokens = list(draw(st.sampled_from(FORMULAS)))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(tokens)))
        pieces = st.sampled_from(DEBRIS) | st.sampled_from(tokens or DEBRIS) | st.characters()
        tokens[start : start + draw(st.integers(0, 4))] = draw(st.lists(pieces, max_size=2))
    return "".join(tokens)


def assert_answered(reading):
    assert (reading.equation is None) != (reading.reason is None)
    assert to_latex(reading.equation) if reading.equation else re.match(r"line \d", reading.reason)


@settings(max_examples=300)
@given(mangled() | st.lists(st.sampled_from(DEBRIS), max_size=8).map("".join))
def test_mangled_equation(text):
    assert_answered(read_equation(text))


@settings(max_examples=100)
@given(st.lists(mangled(), min_size=1, max_size=2), st.sampled_from(DEBRIS), st.binary(max_size=3))
def test_mangled_manuscript(tmp_path_factory, rows, prose, tail):
    path = tmp_path_factory.getbasetemp() / "mangled.tex"
    text = prose + r"\begin{align}" + r"\\".join(rows) + r"\end{align}"
    path.write_bytes(text.encode(errors="replace") + tail)
    try:
        readings = read_manuscript(path)
    except ManuscriptError as error:
        assert re.match(re.escape(str(path)) + r":\d+: ", str(error))
    else:
        for reading in readings:
            assert_answered(reading)
