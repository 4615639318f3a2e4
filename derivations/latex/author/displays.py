"""A display or an inline formula, read statement by statement."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from derivations.latex.author import definitions, ensembles, second_quantised
from derivations.latex.author.equations import Equation
from derivations.latex.author.knowledge import Knowledge, Place
from derivations.latex.author.relations import Unsettled
from derivations.latex.author.settings import uses_one_weight
from derivations.latex.author.situation import Own
from derivations.latex.author.statements import Understood
from derivations.latex.context.compact import as_written, compact
from derivations.latex.context.declarations import Origin
from derivations.latex.context.glossary import Entry, Usage, assuming
from derivations.latex.context.outside import surely_outside
from derivations.latex.context.survey import OUR_SYMBOLS
from derivations.latex.meaning.claims import Claim
from derivations.latex.meaning.scope import blamed
from derivations.latex.readings import Numbered
from derivations.latex.syntax.brackets import depths
from derivations.latex.syntax.portions import Portion
from derivations.latex.tex.tokens import Unreadable
from derivations.notation import Setting, SettingError


class Outside(Unreadable):
    """A formula has no meaning on a finite space."""

    is_outside = True


@dataclass
class Read:
    """The statements under one equation number, or why they are unread."""

    numbered: Numbered
    statements: dict[int, Understood] = field(default_factory=dict)
    problem: Unreadable | None = None
    may_define: bool = False
    has_a_rival: bool = False

    @property
    def claims(self) -> list[Claim]:
        return [x for k in sorted(self.statements) for x in self.statements[k].claims]

    @property
    def setting(self) -> Setting:
        """Raises SettingError if its statements are about different systems."""
        setting = Setting()
        for understood in self.statements.values():
            setting &= understood.situation.setting
        return setting


def read_display(
    found: list[Numbered], place: Place, usage: Usage, knowledge: Knowledge
) -> tuple[list[Read], Knowledge]:
    """A statement that fails is tried again once the others have defined their symbols."""
    reads = [Read(x, problem=x.problem) for x in found]
    waiting = [
        (read, k, portion)
        for read in reads
        for k, portion in enumerate(_statements(read.numbered, place, usage, knowledge))
    ]
    waiting.sort(key=lambda x: not x[2].explains)
    is_last_round = len(waiting) == 1
    while waiting:
        failed = []
        for read, k, portion in waiting:
            before = knowledge
            try:
                with blamed(portion.tokens[0]):
                    knowledge = _read(read, k, portion, place, usage, knowledge)
            except Unreadable as error:
                failed.append((read, k, portion))
                if is_last_round:
                    read.problem = read.problem or getattr(error, "error", error)
                    knowledge = error.knowledge if isinstance(error, Unsettled) else knowledge
            usage = usage.merged(knowledge.entries[len(before.entries) :])
        if is_last_round:
            break
        waiting, is_last_round = failed, len(failed) == len(waiting)
    for read in reads:
        try:
            _ = read.setting
        except SettingError as error:
            read.problem = read.problem or Unreadable(str(error), read.numbered.tokens[0])
    return reads, knowledge


def _statements(
    numbered: Numbered, place: Place, usage: Usage, knowledge: Knowledge
) -> list[Portion]:
    """Its portions. A "where X = ..." that layout took for a condition is one too, if X is new."""
    found, situation = [], place.situation(usage, knowledge)
    for portion in () if numbered.problem else numbered.portions:
        own = []
        for condition in portion.conditions:
            for x in definitions.candidates(condition, situation)[:1]:
                is_symbol = not definitions.is_a_label(x.shape) and any(
                    y.kind == "LETTER" for y in x.other
                )
                with suppress(Unreadable):
                    standing = definitions.standing(x, situation, knowledge.defined)
                    is_free = standing not in (definitions.Standing.FIRM, definitions.Standing.OWN)
                    own += [condition] if x.is_left and is_symbol and is_free else []
        found.append(replace(portion, conditions=[x for x in portion.conditions if x not in own]))
        known = [x.tokens for x in found]
        found += [Portion(list(x), [], None, True, []) for x in own if x not in known]
    return found


def _read(
    read: Read, k: int, portion: Portion, place: Place, usage: Usage, knowledge: Knowledge
) -> Knowledge:
    tokens, text = portion.tokens, compact(portion.tokens)
    if cause := surely_outside(text):
        error = Outside(cause, tokens[0])
        raise Unsettled(error, _without_its_symbol(portion, place, usage, knowledge))
    if known := second_quantised.recognised(tokens, place.situation(usage, knowledge), knowledge):
        read.statements[k] = known
        return knowledge
    if portion.problem:
        raise portion.problem
    if family := ensembles.equal_weights(text, as_written(tokens)):
        entry = Entry(("ensemble", ""), family, Origin.TEXT, tokens[0].place, place.formula.place)
        # Beside the weights of two ions, a plain ξ can mean nothing else later on.
        stop = None if family.setting.n_centred else place.survey.end_of_section(place.sentence)
        knowledge = replace(knowledge, entries=(*knowledge.entries, replace(entry, stop=stop)))
    if usage.assumes("approximation"):
        tokens = [
            x.becomes("RELATION", "≈") if x.text == "=" and not depth else x
            for x, depth in zip(tokens, depths(tokens), strict=True)
        ]
    outcome = Equation(
        tokens, portion.conditions, place, usage, knowledge, None, portion.explains
    ).read()
    if outcome.understood:
        outcome.understood.claims[0].notes.extend(portion.notes)
        read.statements[k] = outcome.understood
    read.may_define |= outcome.may_define
    read.has_a_rival |= outcome.has_a_rival
    situation = outcome.understood and outcome.understood.situation
    has_two_states = situation and situation.setting.states == 2 and not situation.family
    said = usage.entries.get("states")  # words hold for a section, and a formula for good
    is_open = said is None or (said.stop is not None and said.is_firm and not said.is_brief)
    if has_two_states and is_open and not usage.is_declared("states") and uses_one_weight(tokens):
        two = replace(assuming("states", "2"), place=tokens[0].place, start=place.formula.place)
        return replace(outcome.knowledge, entries=(*outcome.knowledge.entries, two))
    return outcome.knowledge


def _without_its_symbol(
    portion: Portion, place: Place, usage: Usage, knowledge: Knowledge
) -> Knowledge:
    """What a formula outside the theory defines is outside it too."""
    situation = place.situation(usage, knowledge)
    for x in definitions.candidates(portion.tokens, situation)[:1]:
        is_ours = x.shape.name[:2] in OUR_SYMBOLS or usage.meaning(x.shape.name)
        standing = definitions.standing(x, situation, knowledge.defined)
        if (
            standing is definitions.Standing.NEW
            and not is_ours
            and not definitions.is_a_label(x.shape)
        ):
            own = Own(
                x.shape.written,
                x.tokens[0].place,
                problem="its definition has no meaning on a finite space",
                is_outside=True,
            )
            return knowledge.with_own(x.shape.name, own)
    return knowledge
