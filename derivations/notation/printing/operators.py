"""How outer products, traces, trial states and their densities are printed."""

from derivations.notation.operators import (
    Commutator,
    MixedDensity,
    Outer,
    Pointwise,
    Trace,
    TransitionDensity,
    TrialEnsemble,
    TrialState,
)
from derivations.notation.printing.printer import RULES, Binds, Printer, Text
from derivations.notation.printing.symbols import weights_above


@RULES.on(Outer)
def _outer(p: Printer, x: Outer) -> Text | str:
    text = p.form("outer", *map(p.inside.text, x.children))
    return Text(text, Binds.OPEN) if p.kets else p.form("()", text)


@RULES.on(Trace)
def _trace(p: Printer, x: Trace) -> str:
    return p.upright("Tr") + p.form("[]", p.text(x.body))


@RULES.on(Commutator)
def _commutator(p: Printer, x: Commutator) -> str:
    return p.form("[]", ", ".join(map(p.text, x.children)))


@RULES.on(Pointwise)
def _pointwise(p: Printer, x: Pointwise) -> str:
    text = p.form("()", p.text(x.position) + p.form("↦") + p.text(x.body))
    return text if x.slot == "?" else f"{text}_{p.style.script(x.slot)}"


@RULES.on(TrialState)
def _trial_state(p: Printer, x: TrialState) -> str:
    return p.symbol(r"\tilde{\Psi}", p.text(x.index))


@RULES.on(TrialEnsemble)
def _trial_ensemble(p: Printer, x: TrialEnsemble) -> str:
    return p.symbol(r"\hat{\gamma}", above=weights_above(p, x.weights))


@RULES.on(MixedDensity, TransitionDensity)
def _density(p: Printer, x: MixedDensity | TransitionDensity) -> str:
    return p.symbol("n", ",".join(map(p.text, x.children)))
