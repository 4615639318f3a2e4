"""One equation explained: its terms on an example, where it comes from, and its proof."""

from collections.abc import Iterator
from fractions import Fraction
from textwrap import fill
from typing import Any

import numpy as np

from derivations import dimer, proving
from derivations.equations import EQUATIONS
from derivations.latex import to_latex, to_text
from derivations.notation import Equation, Equivalence, Expression, Kind, Role
from derivations.notation.analysis import Expansion
from derivations.notation.calculus import StationaryState
from derivations.notation.statements import Chain
from derivations.proof import AXIOMS
from derivations.steps import check_step
from numerics.errors import Unsolved
from numerics.readers import lattice
from paper_checks.evaluate import Evaluator, Undecided, Workspace
from paper_checks.evaluate.analysis import terms
from paper_checks.evaluate.environment import Environment, key
from paper_checks.judging.approximations import errors
from paper_checks.judging.instances import free_positions, instances, tabulate
from paper_checks.judging.judge import Status, judge
from paper_checks.samples import Sample
from paper_checks.wording import parameters, short_value

EXAMPLE = Sample(
    lattice(
        sites=3,
        electrons=2,
        hopping=[[0, 1, 1], [1, 2, "0.7"]],
        U=[1, "0.5", "1.5"],
        potential=["-1", "0.2", "0.8"],
    ),
    (Fraction(1, 4), Fraction(1, 10)),
)
EXAMPLE_IONS = "S1=0.2,cation:D0=0.15,anion:D0=0.1"
EXAMPLE_DIMER = lattice(
    sites=2, electrons=2, hopping=[[0, 1, "0.8"]], U=2, potential=["-0.6", "0.6"]
)
_DIGITS = 50
_EXIT_CODES = {Status.HOLDS: 0, Status.FAILS: 1, Status.SET_ASIDE: 3, Status.UNDECIDED: 3}


def explain(equation: Equation, sample: Sample) -> tuple[str, int]:
    """The text, and the exit code that the example earns."""
    lines = [f"Eq. {equation.number}: {equation.title} ({equation.role})", ""]
    lines += [f"  {to_text(statement)}" for statement in equation.statements]
    lines += ["", f"LaTeX: {to_latex(equation)}"]
    if equation.note:
        lines.append(equation.note)
    lines += ["", f"Example: {sample}", *(f"  {x}" for x in parameters(sample))]
    workspace = Workspace(sample)
    try:
        workspace.require_assumptions(_DIGITS)
        for statement in equation.statements:
            for chain in statement.sides if isinstance(statement, Equivalence) else [statement]:
                lines += ["", *_values(chain, workspace)]
    except (Unsolved, Undecided) as error:
        lines.append(f"  No value on this example: {error}")
        code = 3
    else:
        outcome = judge(equation, workspace, _DIGITS)
        code = _EXIT_CODES[outcome.status]
        if outcome.residual or outcome.reason:
            found = outcome.reason or f"residual {outcome.residual} over all states"
            lines += [
                "",
                "; ".join([f"  {outcome.status.capitalize()} here: {found}", *outcome.conditions]),
            ]
        sizes = errors(equation, workspace, _DIGITS)
        lines += [f"  Largest error of ≈: {size:.3g}" for size in sizes if size is not None]
    return "\n".join([*lines, *_derivation(equation)]), code


def _values(chain: Chain, workspace: Workspace) -> list[str]:
    with workspace.evaluator(_DIGITS, (chain,)) as value:
        envs = instances(value, (chain,))
        env = next((x for x in envs if all(x[name] for name in x if "≥" in name)), envs[-1])
        if any(relation.at_solution for relation in chain.relations):
            env = value.bind(env, "n", value.trial.physical_density)
        given = [
            f"{to_text(x)} = "
            + (str(env[key(x)]) if x.kind is Kind.INDEX else _format(value(x, env)))
            for x in sorted(chain.free, key=key)
            if key(x) in env and x.name not in ("xi", "v_ext") and x.kind is not Kind.STATE
        ]
        lines = [f"  At {', '.join(given)}"] if given else []
        if chain.kind is Kind.OPERATOR:
            lines.append("  Each operator acts on one generic state")
        signs = ["", *(relation.sign for relation in chain.relations)]
        for sign, member in zip(signs, chain.members, strict=True):
            lines += _member(value, sign, member, env)
        return lines


def _member(value: Evaluator, sign: str, member: Expression, env: Environment) -> Iterator[str]:
    if isinstance(member, StationaryState):
        yield f"  {sign:>2} {to_text(member)}"
        return
    if isinstance(member, Expansion):
        yield from _member(value, sign, member.body, env)
        yield f"{'':>24}+ O({to_text(member.scale)})"
        return
    parts = terms(member)
    rows = [(to_text(part), part) for part in parts] + [("sum", member)] * (len(parts) > 1)
    for place, (name, part) in enumerate(rows):
        number = _format(tabulate(value, part, env, free_positions(part)))
        yield f"  {sign if place == 0 else '':>2} {number}   {name}"


def _format(number: Any) -> str:
    if isinstance(number, np.ndarray):
        return short_value(_entries(number))
    return f"{round(float(number), 12) + 0.0:16.12f}"


def _entries(array: np.ndarray) -> list[Any]:
    return [_entries(x) if array.ndim > 1 else f"{round(float(x), 8) + 0.0:11.8f}" for x in array]


def _paragraph(text: str, indent: str = "  ", hanging: str = "    ") -> str:
    return fill(text, 100, initial_indent=indent, subsequent_indent=hanging)


def _derivation(equation: Equation) -> Iterator[str]:
    if equation.premises:
        yield "\nPremises"
        yield from (f"  ({x}) {EQUATIONS[x].title}" for x in equation.premises)
    if step := check_step(equation):
        yield _paragraph(step.summary, hanging="  ")
    if equation.role is not Role.CLAIM:
        return
    proof = proving.prove(equation)
    if proof.axioms:
        yield "\nAxioms used"
        yield from (
            _paragraph(f"{x.name}: {x.statement}")
            for x in (*AXIOMS, *dimer.AXIOMS)
            if x.name in proof.axioms
        )
    if proof.steps:
        yield "\nReduction"
    for number, part in enumerate(proof.steps, start=1):
        yield _paragraph(f"{number}. {part.text}", hanging="     ")
        if part.formula:
            yield _paragraph(part.formula, " " * 7, " " * 9)
    yield ""
    if proof.proved:
        yield _paragraph("; ".join([f"Proved. Scope: {proof.scope}", *proof.conditions]), "", "")
    else:
        yield _paragraph(f"Not proved: {proof.reason}", "", "")
    if proof.remainder:
        yield _paragraph(f"Remainder: {proof.remainder}", "")
