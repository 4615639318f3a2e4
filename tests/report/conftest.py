from dataclasses import replace

import pytest

from derivations.equations import EQUATIONS
from derivations.notation import E, chain, equation, xi
from paper_checks import check
from paper_checks.results import Result, Verdict

MARKUP = (
    "</pre></title>\"'><img src=x><script>document.title='run'</script> &amp; ]]> \x00\x1b\udc80"
)


@pytest.fixture(scope="session")
def report():
    """A real run with every verdict but inconclusive; the false claim comes last."""
    entries = [EQUATIONS[number] for number in ("1", "14", "44", "47", "71", "72", "94")]
    found = check([*entries, equation("X1", "A false claim", chain(E(0), E(xi)))], samples=1)
    unread = Result("X2", Verdict.UNREAD, reason="unknown symbol", source=r"\foo = 1")
    return replace(found, results=(*found.results, unread), command="edftcheck verify --seed 0")


@pytest.fixture(scope="session")
def marked_up(report):
    """The same run with markup and control characters wherever a user's text can stand."""
    fields = dict.fromkeys(("number", "label", "reason", "file", "source"), MARKUP)
    results = [
        replace(
            result,
            **fields,
            line=7,
            notes=(MARKUP,),
            suggestions=(MARKUP,),
            equation=result.equation and replace(result.equation, title=MARKUP, premises=(MARKUP,)),
            counterexample=result.counterexample
            and replace(result.counterexample, file=MARKUP, replay=MARKUP),
        )
        for result in report
    ]
    return replace(report, results=tuple(results), command=MARKUP, system=MARKUP)
