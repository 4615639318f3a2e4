"""The setting of one statement: what is assumed there, as far as the statement bears it out."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from derivations.latex.context.compact import compact
from derivations.latex.context.declarations import Family
from derivations.latex.context.glossary import Usage
from derivations.latex.context.habits import Habits
from derivations.latex.context.shapes import symbols_in
from derivations.latex.syntax.spelling import spell
from derivations.latex.tex.tokens import Token, Unreadable, tokenize
from derivations.notation import Setting, SettingError

_OF_THE_DIMER = re.compile(r"(?<![A-Za-z\\{])(?:t|U(?![_^\[]))(?![a-z])|Δ[vn]|[^_]\(n[)=]")
_IN_SPACE = re.compile(r"\([rx]'?[),_]|∫d(?:\^\{3\})?[rx]")
_ANY_WEIGHT = re.compile(r"[ξζ](?:\^\{N\})?(?:_\{|\^\{\()[^-+0-9]")
_NUMBERED_WEIGHT = re.compile(r"ξ_\{([0-9]+)\}")
_LAST_TERM = re.compile(r"Σ_\{[^{}]*\}\^\{([0-9])\}")
_OF_AN_ION = re.compile(r"ξ_\{[-+±∓]\}")
_COUNTS_ELECTRONS = re.compile(r"N_\{[^a-z{}]\}|N_\{[i-n]\}")
_TWO_STATES = Setting(states=2)


def uses_one_weight(tokens: list[Token]) -> bool:
    """Whether a plain ξ stands as a number, and not only as a label."""
    scripts: list[bool] = []
    for i, token in enumerate(tokens):
        if token.kind == "BEGIN":
            scripts.append(i > 0 and tokens[i - 1].kind in ("SUB", "SUP"))
        elif token.kind == "END":
            del scripts[-1:]
        elif token.text == r"\xi":
            before, after = compact(tokens[max(0, i - 3) : i]), compact(tokens[i + 1 : i + 4])
            is_argument = before[-1:] in "[(,;" and after[:1] in "]),;" and before and after
            if after.startswith(("_", "^{(", "^{N", "'")) or is_argument:
                continue
            is_set = after.startswith(("≡{", "={", "≡(", "=(", "=0", "≡0"))
            has_value = re.match(r"[=→](?:[1-9]|frac|0\.)", after) or before.endswith("∂_{")
            if has_value or not (any(scripts) or is_set):
                return True
    return False


def family_of(tokens: list[Token], usage: Usage, habits: Habits) -> Family | None:
    """The ensembles of one parameter that the statement speaks of, if it does."""
    has_tagged = any(isinstance(x.declaration, Family) for x in usage.entries.values())
    for shape, _ in symbols_in(tokens) if has_tagged else ():
        for tag in habits.settled(shape).tags:
            if family := usage.family(tag):
                return family
    has_single_weights = bool(re.search("ξ_", compact(tokens)))
    is_bold = any(x.text == r"\mathbf{\xi}" for x in tokens)
    is_plain = any(x.text == r"\xi" for x in tokens) or not habits.has_bold_weights
    entry, states = usage.entries.get(("ensemble", "")), usage.entries.get("states")
    family = usage.family()
    if family and entry and states and states.start > entry.start:  # the text has moved on
        family = family if usage.setting.states in (None, family.setting.states) else None
    return family if is_plain and not is_bold and not has_single_weights else None


def settings_of(tokens: list[Token], usage: Usage, family: Family | None) -> Iterator[Setting]:
    """The settings in which to try to read the statement, in order."""
    text, setting = compact(tokens), usage.setting
    if not usage.is_declared("states") and not usage.assumes("triplet"):
        setting = replace(setting, states=_states(text, setting, usage))
    has_ions = _COUNTS_ELECTRONS.search(text) or _OF_AN_ION.search(text)
    if has_ions and not usage.is_declared("n-centred"):
        setting = replace(setting, n_centred=True)
    if family:
        if family.weights is None:
            cause = f"the ensemble of {family.latex} is not in the notation"
            raise Unreadable(cause, next((x for x in tokens if x.text == r"\xi"), tokens[0]))
        setting = replace(setting, states=family.setting.states, n_centred=family.setting.n_centred)
    elif uses_one_weight(tokens) and "ξ_" not in text:
        is_another = setting.states or setting.n_centred or usage.assumes("equal-weights")
        setting = setting if is_another else setting & _TWO_STATES
    if usage.is_declared("dimer") or not usage.may_assume("dimer"):
        yield setting
        return
    general, dimer = replace(setting, dimer=False), None
    with suppress(SettingError):
        dimer = (
            setting
            if setting.dimer
            else replace(setting, dimer=True, electrons=None, multiplicity=None)
        )
    if dimer is None or _IN_SPACE.search(text):
        yield general
    elif setting.dimer or _OF_THE_DIMER.search(text):
        yield from (dimer, general)
    else:
        yield from (general, dimer)


def _states(text: str, setting: Setting, usage: Usage) -> int | None:
    """The size of the ensemble, unless the statement shows that it speaks of a larger one."""
    if _OF_AN_ION.search(text) and not _ANY_WEIGHT.search(text) and "states" not in usage.entries:
        return None if re.search(r"ξ_\{[1-9]", text) else 3  # the ground state and its two ions
    highest = max(map(int, _NUMBERED_WEIGHT.findall(text)), default=0)
    entry = usage.entries.get("states")
    is_local = entry is not None and entry.is_brief
    if setting.states is None or highest - usage.number("first-state", 0) >= setting.states:
        return None
    last = setting.states - 1 + usage.number("first-state", 0)
    is_spelled_out = last in map(int, _LAST_TERM.findall(text))
    is_general = _ANY_WEIGHT.search(text) and not (is_local or is_spelled_out)
    return None if is_general else setting.states


def without_the_ground_weight(condition: list[Token], states: int | None) -> list[Token]:
    """ξ_0 = ξ_1 as a value of ξ_1, since ξ_0 is no variable. Any other condition stays."""
    if not states or compact(condition) not in ("ξ_{0}=ξ_{1}", "ξ_{1}=ξ_{0}"):
        return condition
    others = "".join(rf"-\xi_{{{k}}}" for k in range(2, states))
    solved = spell(list(tokenize(rf"\xi_1=\frac{{1{others}}}{{2}}")))
    return [condition[0].becomes(x.kind, x.text) for x in solved]
