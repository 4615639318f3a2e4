"""Where a search against one claim looks: the landscapes of its setting, or of one sample."""

from collections.abc import Iterator

from derivations.notation import Equation, Parameter
from derivations.notation.calculus import Variation
from numerics.systems import spin_dimension
from paper_checks.evaluate import Workspace
from paper_checks.evaluate.analysis import literal_digits, states_needed
from paper_checks.evaluate.environment import FIXED_N, dependencies, key
from paper_checks.evaluate.precision import MIN_DIGITS
from paper_checks.evaluate.ranges import Range, range_of
from paper_checks.evaluate.two_sites import OCCUPATION
from paper_checks.samples import TRIAL_VARIABLES, Sample
from paper_checks.search.aims import Aim
from paper_checks.search.in_setting import has_room, members, sectors
from paper_checks.search.landscape import Landscape
from paper_checks.search.probe import Dice
from paper_checks.search.reach import MOST_STATES, Reach

_SMALL = 30  # the most states of a sector in which points are cheap


def trial_variables(claim: Equation, aim: Aim) -> frozenset[str]:
    needed = {x for node in aim.nodes for x in dependencies(node)}
    names = {"n" if x in (FIXED_N, OCCUPATION) else x for x in needed}
    if any(isinstance(x, Variation) for x in claim.walk()):
        names.add("dn")
    return frozenset(names & {*TRIAL_VARIABLES, *_ranges(claim)})


def _ranges(claim: Equation) -> dict[str, Range]:
    return {key(x): range_of(x) for x in claim.walk() if isinstance(x, Parameter)}


def on_one_sample(claim: Equation, given: Sample, variables: frozenset[str]) -> Landscape:
    given = Workspace(given).holding(claim.statements)
    with Workspace(given).evaluator(MIN_DIGITS) as value:
        unit = float(value.trial.spacing)
    free = variables - dict(given.at).keys()
    return Landscape(
        given.system.sites, given.ensemble.members, free, given, unit, ranges=_ranges(claim)
    )


def of_size(
    claim: Equation, sites: int, variables: frozenset[str], dice: Dice
) -> Iterator[Landscape]:
    """Random sectors of so many sites; from 4 sites on, larger ones too, as far as it reaches."""
    reach = Reach.of(claim)
    setting, needed = claim.setting, max(2, *map(states_needed, claim.statements))
    least = setting.states or max(needed, 3 if setting.n_centred else 2)
    if setting.dimer:
        sizes = [2]
    elif sites < 4:
        sizes = [sites]
    else:
        sizes = [
            4,
            4,
            5,
            *reach.sites(least),
            *([setting.electrons // 2 + 2] if setting.electrons else []),
        ]
    allowed = [
        x
        for size in sizes
        for x in sectors(setting, size)
        if has_room(setting, x, max(least, needed))
    ]
    limit = max(_SMALL, 2 * least, min((spin_dimension(*x) for x in allowed), default=0))
    small = [x for x in allowed if spin_dimension(*x) <= limit]
    # One particle or hole does not interact, so the others count thrice.
    small += 2 * [x for x in small if 1 < x[1] < 2 * x[0] - 1]
    decades = 1.5 + max(map(literal_digits, claim.statements)) / 3
    while small:
        sector, most = (
            dice(small),
            max(least + 2, dice((3, 4, 4, 6, min(reach.states, MOST_STATES)))),
        )
        states = setting.states or dice(
            [x for x in range(least, most + 1) if has_room(setting, sector, x)]
        )
        chosen = members(dice, setting, sector, states)
        is_plain, spread = setting.dimer or dice((True, False)), dice((0, 0, 0, decades))
        ladder = tuple(dice((0, -1)) for _ in range(sector[0])) if dice((True, False)) else ()
        yield Landscape(
            sector[0],
            chosen,
            variables,
            decades=spread,
            plain=is_plain,
            ladder=ladder,
            setting=setting,
            ranges=_ranges(claim),
        )
