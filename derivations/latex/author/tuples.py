"""An author's tuple of weights as ours, which leaves out the ground state's."""

from dataclasses import replace

from derivations.latex.author.situation import Situation
from derivations.latex.meaning.literals import constant
from derivations.latex.syntax.tree import Related, as_terms, lone_item


def without_the_ground_state(entry: Related, situation: Situation) -> Related:
    """Numbers that add up to 1 are all the weights, since the ground state's is the largest."""
    item = lone_item(entry.members[-1])
    if not item or not item.opens("(") or len(item.parts) != 1 or situation.setting.n_centred:
        return entry
    numbers = [None if x.relations else constant(x.members[0]) for x in item.parts[0]]
    if len(numbers) < 2 or None in numbers or sum(filter(None, numbers)) != 1:
        return entry
    excited = as_terms(replace(item, parts=(item.parts[0][1:],)))
    return entry._replace(members=(*entry.members[:-1], excited))
