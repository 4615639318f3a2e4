"""Results in words, for the terminal, Python and the reports alike."""

from itertools import combinations
from typing import Any

from derivations.latex import to_latex
from numerics.systems import AbstractSystem
from paper_checks.results import Approximation, Counterexample, Report, Result, Verdict
from paper_checks.samples import Sample

_CAUSES = {
    "ks_level_crossing": "on a Kohn-Sham level crossing",
    "degenerate": "with degenerate states of unequal weight",
    "not_representable": "with a density that fixes no potential",
    "not_converged": "on which the solver did not converge",
    "not_differentiable": "on which a derivative does not exist",
    "undefined": "on which it has no value",
}
_SHOWN = 8  # entries of a long vector


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def causes(set_aside: dict[str, int]) -> str:
    return ", ".join(
        f"{count} {_CAUSES.get(cause, 'with status ' + cause)}"
        for cause, count in set_aside.items()
    )


def headline(result: Result) -> str:
    """The verdict and the main thing to know about it."""
    if result.holds:
        evidence = f"residual {result.residual} on {plural(result.samples, 'sample')}"
        return "; ".join([f"{result.verdict}: {evidence}", *result.conditions])
    if result.verdict is Verdict.APPROXIMATE and result.order is not None:
        return f"{result.verdict}: the error is of order {result.order} in the interaction"
    return f"{result.verdict}: {result.reason}" if result.reason else str(result.verdict)


def short_value(value: Any) -> str:
    if not isinstance(value, list):
        return str(value)
    rest = [f"... {len(value) - _SHOWN} more"] * (len(value) > _SHOWN)
    return f"[{', '.join([*map(short_value, value[:_SHOWN]), *rest])}]"


def parameters(sample: Sample) -> list[str]:
    """A small lattice's numbers in a line, or what an abstract system is."""
    system = sample.system
    if isinstance(system, AbstractSystem):
        return ["T and W are arbitrary symmetric matrices; the density operators do not commute"]
    if system.eri or system.sites > 5:
        return []
    bonds = list(combinations(range(system.sites), 2))
    hopping = [f"t{i}{j} = {float(-t):g}" for i, j in bonds if (t := system.kinetic[i][j])]
    on_site = [f"{float(row[i]):g}" for i, row in enumerate(system.pair)]
    pairs = [f"V{i}{j} = {float(x):g}" for i, j in bonds if on_site and (x := system.pair[i][j])]
    potential = f"v_ext = {short_value([f'{float(x):g}' for x in system.potential])}"
    return [", ".join([*hopping, f"U = {short_value(on_site or 0)}", *pairs, potential])]


def counterexample_lines(found: Counterexample) -> list[str]:
    lines = [f"counterexample: {found.sample}", *parameters(found.sample)]
    if found.variables:
        given = (f"{name} = {short_value(value)}" for name, value in found.variables.items())
        lines.append(f"at {', '.join(given)}")
    lines += [f"left  = {short_value(found.left)}", f"right = {short_value(found.right)}"]
    return lines + [f"replay: {found.replay}"] * (found.replay is not None)


def approximation_line(link: Approximation) -> str:
    order = "order not measured" if link.order is None else f"order {link.order}"
    size = f", error typically {link.typical_error}, at most {link.worst_error}"
    return f"{link.link}: {order}{size * (link.typical_error is not None)}"


def details(result: Result) -> list[str]:
    """What a reader needs beyond the headline."""
    lines = []
    if result.counterexample:
        lines += [f"fails: {result.counterexample.link}"]
        lines += counterexample_lines(result.counterexample)
    lines += [f"holds if {suggestion}" for suggestion in result.suggestions]
    lines += map(approximation_line, result.approximations)
    return lines + [f"note: {note}" for note in result.notes]


def summary(report: Report) -> list[str]:
    counts = ", ".join(f"{count} {verdict}" for verdict, count in report.counts.items())
    kind = "trial point" if report.system else "random system"
    where = plural(report.samples, kind) + (f" of {report.system}" if report.system else "")
    lines = [
        f"{plural(len(report.results), 'equation')}: {counts}.",
        f"Checked to {report.digits} digits on {where}, seed {report.seed}.",
    ]
    if report.set_aside:
        lines.append(f"Set aside, outside the theory's assumptions: {causes(report.set_aside)}.")
    elif not report.system and report.samples:
        lines.append("No system was set aside.")
    if mutants := [mutant for result in report.results for mutant in result.mutants]:
        caught = sum(mutant.caught for mutant in mutants)
        rest = "; --json gives the reason for each survivor" * (caught < len(mutants))
        lines.append(f"Mutants caught: {caught} of {len(mutants)}{rest}.")
    if torn := [result.number for result in report.results if result.judges_disagree]:
        lines.append(
            f"THE PROVER AND THE EVALUATOR DISAGREE on {', '.join(torn)}. That is a fault in "
            "edftcheck: trust no verdict of this run."
        )
    return lines


def markdown(result: Result) -> str:
    """For Jupyter: the equation typeset, and the verdict as preformatted text."""
    typeset = f"$${to_latex(result.equation)}$$\n\n" if result.equation else ""
    return typeset + "\n".join(f"    {line}" for line in str(result).splitlines())
