"""One step of the derivation: whether it follows, and from what."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from derivations.equations import EQUATIONS, UnknownEquation, number_in_paper
from derivations.notation import Equation, Setting
from derivations.notation.statements import Statement
from derivations.steps.inference import Inference
from derivations.steps.record import ASSUMED, NOT_ALGEBRAIC, UNCITED
from derivations.steps.rules import Ensemble
from derivations.steps.terms import Unsupported

STATES = 3
"""The smallest ensemble in which a sum over the excited states has more than one term."""

_MAX_STATES = 8
_ABOUT_NORMALISATION = {"13"} | {k for k, x in EQUATIONS.items() if {"13", "14"} & {*x.premises}}


@dataclass(frozen=True)
class Step:
    """The outcome for one equation. Something is wrong if `required and not follows`."""

    follows: bool
    required: bool
    """False if the step rests on more than algebra and calculus, so that it cannot follow."""
    cited: tuple[str, ...]
    needed: tuple[str, ...] = ()
    """Equations, cited or not, that are enough, and of which none can be left out."""
    uncited: tuple[str, ...] = ()
    """Those needed equations that the text does not cite."""
    assumed: tuple[str, ...] = ()
    """Needed definitions and assumptions that have no number of their own."""
    reason: str | None = None
    """Why it does not follow."""
    checked: bool = True
    """False if the checker does not cover the equation's setting."""

    @property
    def summary(self) -> str:
        if not self.checked:
            return f"Not checked: {self.reason}."
        if not self.required:
            return f"Not a purely algebraic step: {self.reason}."
        if not self.follows:
            return f"Not shown to follow from {_listed(_printed(self.cited))}: {self.reason}."
        stated = [*_printed(x for x in self.needed if x not in self.uncited), *self.assumed]
        sources = [_listed(stated)] if stated else []
        if self.uncited:
            sources.append(f"{_listed(_printed(self.uncited))}, which the text does not cite")
        spare = _printed(x for x in self.cited if x not in self.needed)
        aside = f"; it does not need {_listed(spare)}" if spare and sources else ""
        return f"Follows from {', with '.join(sources) or 'notation and calculus alone'}{aside}."


def _printed(numbers: Iterable[str]) -> list[str]:
    return [f"({number})" for number in numbers]


def _listed(items: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def _ensemble(states: int, conclusion: Equation) -> Ensemble:
    if not isinstance(states, int) or not 2 <= states <= _MAX_STATES:
        raise ValueError(f"states is {states!r}; give a whole number from 2 to {_MAX_STATES}")
    if number_in_paper(conclusion) is None:  # the paper's steps are for any number of members
        states = conclusion.setting.states or states
    # Σ ξ_ν = 1 is part of the notation, except in a step that is about it.
    return Ensemble(states, normalised=number_in_paper(conclusion) not in _ABOUT_NORMALISATION)


def _uncovered(setting: Setting, ensemble: Ensemble) -> str | None:
    if setting.n_centred:
        return "the step checker takes the weights to sum to one, and N-centred ones do not"
    if not 2 <= ensemble.states <= _MAX_STATES:
        return f"the step checker covers ensembles of 2 to {_MAX_STATES} states"
    return None


def _applies(premise: Setting, conclusion: Setting, ensemble: Ensemble) -> bool:
    """Whether a premise speaks of all that the conclusion does, and of the ensemble in use."""
    assumed = set(replace(premise, mixed_spin=False).words)
    return (
        assumed <= set(conclusion.words)
        and premise.mixed_spin >= conclusion.mixed_spin
        and premise.states in (None, ensemble.states)
    )


def _obstacle(conclusion: Equation, inference: Inference) -> str | None:
    try:
        if all(map(inference.shows, conclusion.statements)):
            return None
    except Unsupported as error:
        return f"it is outside the checker's algebra, since {error}"
    return "no combination of their instances and derivatives was found that gives it"


def follows(conclusion: Equation, premises: Iterable[Equation], *, states: int = STATES) -> bool:
    """Whether the conclusion is shown from exactly these premises, and they are consistent.

    A premise counts only if its setting covers the conclusion's.
    """
    ensemble, setting = _ensemble(states, conclusion), conclusion.setting
    if _uncovered(setting, ensemble):
        return False
    usable = (x for x in premises if _applies(x.setting, setting, ensemble))
    inference = Inference((x for premise in usable for x in premise.statements), ensemble)
    return _obstacle(conclusion, inference) is None and not inference.is_contradictory()


def check_step(equation: Equation, *, states: int = STATES) -> Step | None:
    """Check an equation against the paper's equations in its `premises`; None if it has none.

    The premises are taken in the equation's setting. What `record.py` grants a step of the paper
    goes with its statements, and not with its number.
    """
    ensemble, cited = _ensemble(states, equation), equation.premises
    if not cited:
        return None
    if unknown := [x for x in cited if x not in EQUATIONS]:
        raise UnknownEquation(
            f"({equation.number}) cites {unknown[0]!r}, which is no equation of the paper"
        )
    if reason := _uncovered(equation.setting, ensemble):
        return Step(False, False, cited, reason=reason, checked=False)

    number = number_in_paper(equation) or ""
    pool: dict[str, tuple[Statement, ...]] = {
        x: EQUATIONS[x].statements for x in (*UNCITED.get(number, ()), *cited)
    }
    pool |= {name: (statement,) for name, statement in ASSUMED.get(number, {}).items()}

    def inference(names: Iterable[str]) -> Inference:
        return Inference((x for name in names for x in pool[name]), ensemble)

    if reason := _obstacle(equation, inference(pool)):
        if number in NOT_ALGEBRAIC:
            return Step(False, False, cited, reason=f"it needs {NOT_ALGEBRAIC[number]}")
        return Step(False, True, cited, reason=reason)
    kept = list(pool)
    for name in sorted(pool, key=cited.__contains__):  # what is not cited goes first
        fewer = [x for x in kept if x != name]
        if _obstacle(equation, inference(fewer)) is None:
            kept = fewer
    if inference(kept).is_contradictory():
        return Step(False, True, cited, reason="the premises contradict one another")
    needed = tuple(x for x in EQUATIONS if x in kept)
    uncited = tuple(x for x in needed if x not in cited)
    return Step(True, True, cited, needed, uncited, tuple(x for x in kept if x not in EQUATIONS))
