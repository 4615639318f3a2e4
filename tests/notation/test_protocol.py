"""Every node against every reader, and what a new operator or quantity costs."""

from importlib import import_module

import pytest

from derivations.dimer import OutOfReach, holds
from derivations.latex import to_latex, to_text
from derivations.notation import E, Expression, Kind, T_s, chain, equation, lam, mu, n, nu, over, xi
from derivations.notation.letters import LETTERS, letter
from derivations.notation.node import FACTOR, NODES, Node, binder, part
from derivations.notation.substitution import substituted
from derivations.proof import prove
from paper_checks import check
from paper_checks.evaluate.analysis import expanded_terms
from paper_checks.evaluate.environment import dependencies
from paper_checks.judging.mutants import mutants

READERS = {
    "printer": "derivations.notation.printing.printer",
    "evaluator": "paper_checks.evaluate.evaluator",
    "prover": "derivations.proof.reduction",
    "steps": "derivations.steps.reading",
    "dimer": "derivations.dimer.functionals",
    "mutants": "paper_checks.judging.slips",
}


def rules(reader):
    return import_module(READERS[reader]).RULES


@pytest.mark.parametrize("reader", READERS)
def test_every_node_is_handled_or_refused_by_name(reader):
    table = rules(reader)
    assert table.handled.keys().isdisjoint(table.refused)
    assert {*table.handled, *table.refused} == set(NODES.values())
    for cls in table.refused:
        with pytest.raises(table.refusal, match=cls.__name__):
            table[cls](None, Node.__new__(cls))


@pytest.fixture
def first_of():
    """A trial operator: the body, with its index set to its lowest value."""

    class FirstOf(Expression):
        body = part(FACTOR, in_scope=True)
        index = binder()

        def __new__(cls, body, index):
            return cls._make(body, index, kind=body.kind)

    yield FirstOf
    del NODES["FirstOf"]


def test_a_new_class_brings_its_own_binding_and_linearity(first_of):
    node = first_of(E(lam) - E(nu), lam)
    assert node.free == node.free_symbols == {nu}
    assert dependencies(node) == {"nu≥0", "v_ext"}
    assert expanded_terms(node) == (first_of(E(lam), lam), first_of(E(nu), lam))
    assert substituted(node, {nu: lam}).free == {lam}
    changed = {x.equation.statements[0] for x in mutants(equation("", "", chain(node, 0)))}
    assert chain(first_of(E(lam) + E(nu), lam), 0) in changed


def test_a_class_without_rules_breaks_no_reader(first_of):
    claim = equation("1", "", chain(first_of(E(lam), lam), E(1)))
    assert to_text(claim) == "FirstOf(E_λ, λ) = E_1"
    assert "FirstOf" in to_latex(claim)
    assert "FirstOf" in prove(claim).reason
    with pytest.raises(OutOfReach, match="FirstOf"):
        holds(claim)
    (result,) = check(claim, samples=1)
    assert result.verdict == "inconclusive"
    assert "FirstOf" in result.reason


def test_one_rule_teaches_the_evaluator_a_new_class(first_of, monkeypatch):
    def rule(value, node, env):
        return value(node.body, {**env, f"{node.index.name}≥1": 1})

    monkeypatch.setitem(rules("evaluator").handled, first_of, rule)
    report = check([chain(first_of(E(lam), lam), E(k)) for k in (1, 0)], samples=1)
    assert [x.verdict for x in report] == ["verified", "refuted"]


def test_a_derived_quantity_takes_one_declaration():
    @letter(Kind.SCALAR, "T", "twice")
    def T_twice(xi, n):
        return 2 * T_s(xi)[n]

    try:
        assert to_text(T_twice(xi)[n]) == "T^ξ_twice[n]"
        report = check([chain(T_twice(xi), k * T_s(xi)) for k in (2, 3)], samples=1)
        assert [x.verdict for x in report] == ["proved", "refuted"]
    finally:
        del LETTERS["T_twice"]


def test_a_shared_part_is_visited_once(monkeypatch):
    monkeypatch.setattr("paper_checks.judging.changes.MOST_CHANGES", 20)
    nested = over(mu, xi[mu] * E(mu))
    for _ in range(60):
        nested = (nested + 1) / (nested + 2)
    assert nested.size > 2**60 and len(list(nested.walk())) < 300
    assert "…" in to_text(nested)
    (result,) = check(chain(nested, nested + 1), samples=1, digits=20)
    assert result.verdict == "refuted"
