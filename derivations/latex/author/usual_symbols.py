"""Which of our symbols an author's is: by a declaration, by the text, or by convention."""

import re
from dataclasses import replace

from derivations.latex.author import density_operators, partners
from derivations.latex.author.situation import Situation
from derivations.latex.author.trees import letter, standing_for
from derivations.latex.context.compact import compact
from derivations.latex.context.glossary import conventional_meaning, our_symbol
from derivations.latex.context.shapes import (
    WEIGHTS,
    Name,
    Role,
    Script,
    Shape,
    Side,
    entry_of,
    label,
    only_item,
    tag,
)
from derivations.latex.context.stock import MEANINGS, Meaning
from derivations.latex.syntax.tree import Item
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import ground, trial_state

RIVAL = "own"
"""The tag under which an author's definition of one of our symbols is kept."""
OF_ORBITALS = (r"\varphi", r"\varepsilon", r"\theta", "J", "K")

_CALLIGRAPHIC = re.compile(r"(\\hat\{)?\\mathcal\{([EFTUVWH])\}\}?")
_FRONTIER = {"h": "HOMO", "homo": "HOMO", "l": "LUMO", "lumo": "LUMO"}
_TRIPLET_TAGS = ("t", "t_1", "triplet", "trip", "st", "ts")
_FIRST_AND_SECOND = {"1": 0, "2": 1, "a": 0, "b": 1}
_LOWER_CASE_OPERATORS = (Name(r"\gamma", (), 0), Name(r"\hat{\gamma}", (), 0))
_OCCUPATIONS = (("f", ()), (r"\lambda", ()))
_OTHER_STATES = (r"\Theta", r"\Xi", r"\Upsilon")
_BARE_STATES = {r"\Psi": "Ψ", r"\Phi": "Φ"}


class Unknown(Unreadable):
    """A symbol is known to mean something that we cannot read."""

    def __init__(self, cause: str, shape: Shape, is_outside: bool = False) -> None:
        super().__init__(cause, shape.item.token)
        self.name, self.is_outside = shape.name, is_outside


def stock_head(meaning: Meaning) -> str:
    """The letter under which the `forms` of a meaning are defined."""
    return rf"\mathrm{{{meaning.name}}}"


def follows_the_ensemble(situation: Situation, *, is_of_orbitals: bool = True) -> bool:
    """Whether what has no weights is the ensemble's. A definition from orbitals serves for any."""
    usage = situation.usage
    if usage.assumes("implicit-weights") or usage.assumes("no-implicit-weights"):
        return usage.assumes("implicit-weights")
    serves_any = situation.is_definition and is_of_orbitals and "[n]" not in situation.text
    is_evaluated = is_of_orbitals and "|_{ξ=" in situation.text
    return situation.has_weights or is_evaluated or (serves_any and situation.habits.has_weights)


def meaning_of(shape: Shape, situation: Situation) -> Meaning | None:
    """The meaning that a symbol has been given, or has by convention, if it is not ours anyway."""
    name, usage = shape.name, situation.usage
    if name in situation.own and not situation.own[name].is_rival:
        return None
    if (named := usage.meaning(name)) is not None and named.name != "usual":
        return named if _applies(named, shape, situation) else None
    if situation.setting.dimer and name.head in ("U", "J", r"\hat{n}") and not name.tags:
        return None
    if not shape.scripts and re.search(
        rf"[_^]\{{\(?[^{{}}]?{re.escape(name.head)}", situation.text
    ):
        return None  # a label
    if name == Name(r"\hat{V}", (), 0) and shape.scripts:
        return None
    if name == Name(r"\hat{n}", (), 0) and (shape.points or not shape.having(Role.WEIGHTS)):
        return None
    is_of_a_density = shape.having(Role.COUPLING) or any(x.opens("[") for x in shape.after)
    if name in _LOWER_CASE_OPERATORS and is_of_a_density and not shape.points:
        return MEANINGS["minimising-ensemble"]
    is_occupation = name[:2] == ("n", ()) or (name.labels == 2 and name[:2] in _OCCUPATIONS)
    if is_occupation and _is_an_occupation(shape, situation):
        return MEANINGS["occupation"]
    if name == Name("T", (), 1) and "ξ" not in situation.text:
        return None  # T_0 is as often the Kohn-Sham kinetic energy as the ground state's
    if name.head == r"\Psi'" and re.search(
        r"(?:[vEH]\}?|_\{[^{}]*\})'", situation.text.replace("Ψ_", "")
    ):
        return None  # an eigenstate in the potential v'
    usual = conventional_meaning(shape)
    is_far_afield = usual and usual.name == "excitation-energy" and not situation.habits.has_weights
    return None if is_far_afield else usual


def _is_an_occupation(shape: Shape, situation: Situation) -> bool:
    """Whether this n has a state above and an orbital below, or a label that an orbital has."""
    labels = shape.having(Role.LABEL)
    if shape.points or situation.setting.dimer or not labels:
        return False
    if len(labels) > 1:
        letters = "".join(compact([x.entry.token]) for x in labels)
        is_mixed = len(re.findall("[ip]", letters)) == 1 and not re.search("[jqa]", letters)
        return (len({x.side for x in labels}) > 1 and shape.head == "n") or (
            is_mixed and situation.habits.has_weights
        )
    label = re.escape(compact([labels[0].entry.token]))
    return (
        bool(re.search(rf"[φεψu](?:\^\{{[^{{}}]*\}})?_\{{{label}[,}}]", situation.text))
        and label.isalpha()
    )


def _state_first(shape: Shape) -> Shape:
    """Of an occupation's two labels, the orbital's looks like one, or stands below."""
    labels = shape.having(Role.LABEL)
    ordered = sorted(labels, key=lambda x: (x.entry.token.text in "ijpqab", x.side is Side.BELOW))
    return shape.without(*labels).with_scripts(*ordered)


def _applies(meaning: Meaning, shape: Shape, situation: Situation) -> bool:
    """A bare n, v, Ψ or Φ stays a variable where the statement varies it."""
    if "Gamma" in shape.head and re.search(r"(?:min|inf)_\{(?:\\hat\{)?Γ", situation.text):
        return False
    if shape.tags or shape.name.labels or meaning.name == "unknown":
        return True
    if shape.head in ("n", "v", "E") and shape.having(Role.WEIGHTS, Role.COUPLING):
        return situation.usage.is_declared(shape.name) and shape.head == "E"
    if shape.head == "v":
        return not situation.varies_the_potential and not any(x.opens("[") for x in shape.after)
    if shape.head in _BARE_STATES and not shape.scripts and not shape.after:
        is_declared = situation.usage.is_declared(shape.name)
        is_varied = situation.binds(_BARE_STATES[shape.head])
        is_any = situation.is_arbitrary or re.search("[<>≤≥]", situation.text)
        return not is_varied and (is_declared or not is_any)
    return shape.head != "n"


def translated(shape: Shape, situation: Situation) -> Shape:
    """The symbol with our letter and tags."""
    if mixture := density_operators.as_ours(shape, situation):
        situation.noticed.names.add(shape.name)
        if mixture.after and not mixture.having(Role.COUPLING) and "Gamma" not in shape.head:
            situation.noticed.meanings[shape.name] = (
                _written(shape),
                MEANINGS["minimising-ensemble"],
            )
        is_searched = density_operators.is_searched(shape, situation)
        return _variable(mixture, situation, is_searched=is_searched)
    shape = partners.as_a_minimiser(shape, situation)
    name, token = shape.name, shape.item.token
    if name not in situation.own and (unprimed := partners.unprimed(shape, situation)):
        return partners.at_the_other_potential(translated(unprimed, situation), shape)
    situation.noticed.names.add(name)
    if own := situation.own.get(name):
        if own.is_rival and situation.usage.assumes("own-definitions"):
            return shape.with_scripts(tag(RIVAL, token, Side.ABOVE))
        if own.problem and not own.is_rival:
            line = own.place.rpartition(":")[2]
            cause = f"unknown symbol {own.written}; {own.problem} (line {line})"
            raise Unknown(cause, shape, own.is_outside)
        if not own.is_rival:
            if own.states and own.states != (situation.setting.states or own.states):
                raise Unknown(
                    f"unknown symbol {own.written}; it was defined for {own.states} states", shape
                )
            return shape
    meaning = meaning_of(shape, situation)
    is_singlet = shape.tags == ("s",) and "_{T}" in situation.text and not shape.name.labels
    meaning = None if is_singlet else meaning
    if meaning is None and _is_no_state(shape, situation):
        raise Unknown("unknown symbol; its label may be no state's. Declare its meaning", shape)
    if meaning is None and (plain := _plain(shape, situation)) != shape:
        return translated(plain, situation)
    if meaning and meaning.name == "unknown":
        entry = situation.usage.entries[name]
        line = entry.place.rpartition(":")[2]
        raise Unknown(
            f"unknown symbol; line {line} gives it a meaning that is not in the notation", shape
        )
    if meaning and meaning.or_else:
        situation.noticed.meanings[name] = _written(shape), meaning
    shape = _as(meaning, shape, situation) if meaning else shape
    shape = _variable(shape, situation) if not meaning or "Gamma" in shape.head else shape
    if shape.head == r"\theta":
        shape = _state_first(shape)
    if shape.head in OF_ORBITALS:
        for script in shape.having(Role.TAG):
            if script.tag in _FRONTIER:
                word = letter(rf"\mathrm{{{_FRONTIER[script.tag]}}}", token)
                shape = shape.without(script).with_scripts(
                    Script(Role.LABEL, Side.BELOW, entry_of(word))
                )
    return shape


def _written(shape: Shape) -> str:
    """LaTeX for a symbol of this name."""
    tags = [rf"\mathrm{{{x}}}" for x in shape.tags if x != "star"]
    below = [*tags, *"kl"[: shape.name.labels]]
    head = f"{shape.head}^*" if "star" in shape.tags else shape.head
    return head + (f"_{{{','.join(below)}}}" if below else "")


def _is_no_state(shape: Shape, situation: Situation) -> bool:
    """The σ of n_σ may be a spin, and the n of E^n an iteration, unless it labels a weight too."""
    if shape.head not in ("E", "n", r"\Psi") or shape.tags or not situation.has_prose:
        return False
    for script in shape.having(Role.LABEL):
        letter = compact([script.entry.token])
        is_spin = shape.head == "n" and letter in "σβτ"
        if letter.isalpha() and (is_spin or script.side is Side.ABOVE):
            return letter not in situation.habits.of_weights
    return False


def _as(meaning: Meaning, shape: Shape, situation: Situation) -> Shape:
    plain = shape.without(*shape.having(Role.TAG))
    if meaning.symbol is None:
        return plain.with_head(stock_head(meaning)) if meaning.forms else shape
    ours = our_symbol(meaning.symbol)
    if shape.head == ours.head == r"\Delta v" and set(shape.tags) & {"s", "hx", "hxc", "xc", "c"}:
        return shape  # "the potential difference" of which the tag says more
    token, first = shape.item.token, situation.usage.number("first-state", 0)
    scripts = [tag(x, token) for x in ours.tags]
    if ours.having(Role.NUMBER) and not shape.having(Role.LABEL):
        scripts.append(label(first, token))
    primes = ours.item.primes or (0 if meaning.name.startswith("trial") else shape.item.primes)
    is_difference = shape.head == r"\Delta v" and ours.head == "v"  # between the dimer's sites
    named = plain if is_difference else plain.with_head(ours.item.text, primes)
    return named.with_scripts(*scripts)


def _plain(shape: Shape, situation: Situation) -> Shape:
    """Without a font or a tag that only says which system or ensemble is meant."""
    token, usage = shape.item.token, situation.usage
    first = usage.number("first-state", 0)
    has_weights, has_label = bool(shape.having(Role.WEIGHTS)), bool(shape.having(Role.LABEL))
    calligraphic = _CALLIGRAPHIC.fullmatch(shape.item.text)
    is_ours = calligraphic and calligraphic[2] == "E" and has_label and shape.tags in ((), ("s",))
    if calligraphic and not is_ours:
        plain = shape.with_head(
            rf"\hat{{{calligraphic[2]}}}" if calligraphic[1] else calligraphic[2]
        )
        is_weighted = situation.habits.has_weights and not usage.assumes("no-implicit-weights")
        if has_weights or calligraphic[1] or not is_weighted:
            return plain
        situation.noticed.weights = True
        return plain.with_scripts(_weights(standing_for(situation.weights, token)))
    for script in shape.having(Role.TAG):
        plain, is_of_a_state = shape.without(script), len(shape.tags) == 1 and not has_label
        if script.tag == "exact" or (script.tag in ("s",) and shape.head in OF_ORBITALS[:2]):
            return plain
        if script.tag in ("min", "opt") and shape.after and re.search("P[sh]i|amma", shape.head):
            return plain
        is_singlet = script.tag == "s" and usage.assumes("triplet") and "_{T}" in situation.text
        if is_singlet and is_of_a_state and not has_weights and shape.head in ("E", "n"):
            return plain.with_scripts(label(first, token))
        if re.fullmatch("s_[0-9]", script.tag) and (
            script.tag == "s_0" or not usage.assumes("triplet")
        ):
            return plain.with_scripts(label(first + int(script.tag[-1]), token))
        if script.tag == "gs" and is_of_a_state and shape.head in ("E", "n", *_BARE_STATES):
            return plain.with_scripts(label(first, token))
        if script.tag == "gs" and not has_weights:
            return plain.with_scripts(_weights(standing_for(ground, token)))
        if script.tag in _TRIPLET_TAGS and usage.assumes("triplet"):
            is_state = is_of_a_state and not has_weights and script.tag[:2] not in ("st", "ts")
            return plain.with_scripts(label(first + 1, token)) if is_state else plain
    is_any_state = situation.is_arbitrary and not (shape.scripts or shape.after)
    if shape.head in _OTHER_STATES and is_any_state and "⟨" in situation.text:
        return shape.with_head(r"\Psi") if "Ψ" not in situation.text else shape
    if shape.head == r"\psi" and not shape.points:
        return shape.with_head(r"\Psi")
    return shape


def _weights(item: Item) -> Script:
    return Script(Role.WEIGHTS, Side.ABOVE, entry_of(item))


def _variable(shape: Shape, situation: Situation, *, is_searched: bool = False) -> Shape:
    """v_1 and v_2 as two potentials, Ψ and Ψ' as two orthonormal states, and the like."""
    usage, token, text = situation.usage, shape.item.token, situation.text
    first = usage.number("first-state", 0)
    if len(shape.scripts) == 1 and not situation.setting.dimer:
        (script,) = shape.scripts
        item = only_item(script.entry)
        which = _FIRST_AND_SECOND.get(script.tag or (item.text if item else ""))
        are_trial = shape.head == "v" or (shape.head == "n" and usage.assumes("trial-densities"))
        is_alone = not re.search(
            rf"(?<![a-zA-Z{{]){re.escape(shape.head)}(?:[^_^a-z]|_\{{0\}})", text
        )
        if which is not None and script.side is Side.BELOW and are_trial and is_alone:
            return shape.without(script).with_head(shape.head, which)
    if shape.scripts or (shape.after and "Gamma" not in shape.head):
        return shape
    symbol = _BARE_STATES.get(shape.item.text)
    is_one_of_a_set = f"{symbol}'" in text and usage.assumes("orthonormal")
    if symbol and is_one_of_a_set and not situation.binds(symbol):
        return replace(shape, item=standing_for(trial_state(shape.item.primes), token))
    is_beside_others = shape.head == r"\Phi" and "Φ_{" in text and not situation.binds("Φ")
    if is_beside_others and not usage.assumes("orbital-optimised") and situation.has_prose:
        return shape.with_scripts(label(first, token))
    is_searched |= any(map(situation.binds, (r"\hat{Γ}", "Γ", r"\hat{γ}", "γ")))
    if shape.head in (r"\hat{\Gamma}", r"\Gamma") and situation.habits.has_weights:
        is_any = situation.is_arbitrary or not situation.has_prose or re.search("[<>≤≥]", text)
        is_implied = "ξ" in text or "mathcal" in text or usage.assumes("implicit-weights")
        if is_implied if is_searched or is_any else True:
            is_trial = is_any and not is_searched
            plain = shape.with_head(r"\hat{\gamma}") if is_trial else shape
            return plain.with_scripts(_weights(letter(WEIGHTS[2], token)))
    return shape
