import re

import pytest

from derivations.latex import read_manuscript


@pytest.fixture
def last_display(tmp_path):
    """The reading of the last display of a text in which << and >> enclose the displays."""

    def last(text):
        latex = re.sub("(?s)<<(.*?)>>", r"\n\\begin{equation}\1\\end{equation}", text)
        (tmp_path / "draft.tex").write_text(latex, encoding="utf-8")
        return read_manuscript(tmp_path / "draft.tex")[-1]

    return last
