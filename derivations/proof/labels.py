"""The labels on atoms: state indices, orbitals, positions and components in Hilbert space.

A label is a string, since terms are sorted and hashed all the time. Only this module knows how
one is spelled: a character for its sort, one for its status, and then its name.
"""

from collections.abc import Iterable, Mapping

Label = str
Sort = str

INDEX, ORBITAL, POSITION, COMPONENT = "i", "o", "r", "h"
ANY_SORT = "?"

_SUMMED, _SLOT, _FREE, _LEVEL, _PARAMETER, _OPENED, _SCRATCH = "#@:=%~!"
_ION = "%ion"
_RESERVED = "%own"
"""No name of an index starts like either of these, since `_plain` escapes it."""


def slot(sort: Sort, number: int) -> Label:
    """An argument of the value, as the position in v(r) is."""
    return f"{sort}{_SLOT}{number}"


def parameter(sort: Sort, number: int) -> Label:
    """Within the arguments of an atom, a label that the atom carries for them."""
    return f"{sort}{_PARAMETER}{number}"


def scratch(sort: Sort, name: str | int) -> Label:
    """A label that is free for the length of one operation."""
    return f"{sort}{_SCRATCH}{name}"


def own_place(sort: Sort, number: int) -> Label:
    """The label in one place of an atom that is worked on by itself."""
    return f"{sort}{_OPENED}{number}"


def level_label(number: int, sort: Sort = INDEX) -> Label:
    return f"{sort}{_LEVEL}{number}"


def free_position(name: str) -> Label:
    return f"{POSITION}{_FREE}{_plain(name)}"


def free_index(name: str, lowest: int) -> Label:
    """An index of the equation that runs from `lowest` upwards."""
    return f"{INDEX}{_FREE}{_plain(name)}:{lowest}"


def free_orbital(name: str, *, spin: bool) -> Label:
    """The spatial orbital that an index names, or that a spin orbital's index belongs to."""
    return f"{ORBITAL}{_FREE}{_RESERVED if spin else ''}{_plain(name)}:1"


def is_ion(label: Label) -> bool:
    return label in ADDED_ELECTRONS


def _plain(name: str) -> str:
    return name.replace("%", "%25").replace(":", "%3A")


def summed(label: Label) -> Label:
    """A label to sum over, in the place of a free one."""
    return f"{label[0]}{_SUMMED}{label[1:]}"


def numbered_sum(sort: Sort, number: int | str = "") -> Label:
    return f"{sort}{_SUMMED}{number}"


def opened(label: Label) -> Label:
    """A free label that stands for this one while a rule builds its result."""
    return label if label[1] == _LEVEL else f"{label[0]}{_OPENED}{label[1:]}"


def kept_apart(labels: Iterable[Label], names: Mapping[Label, Label], mark: str) -> list[Label]:
    """The labels under new names, and the summed ones marked so that they meet no others."""
    return [x + mark if x[1] == _SUMMED else names.get(x, x) for x in labels]


def sort_of(label: Label) -> Sort:
    return label[0]


def is_summed(label: Label) -> bool:
    return label[1] == _SUMMED


def was_summed(label: Label) -> bool:
    """Whether an `opened` label stands for a summed one."""
    return label[2] == _SUMMED


def is_level(label: Label) -> bool:
    return label[1] == _LEVEL


def is_free(label: Label) -> bool:
    """Whether it is free in the equation."""
    return label[1] == _FREE


def is_local(label: Label) -> bool:
    """Whether it has a meaning only within its term or value: it is summed, or a slot."""
    return label[1] in (_SUMMED, _SLOT)


def number_of(level: Label) -> int:
    return int(level[2:])


def unshifted(label: Label) -> tuple[Label, int]:
    """A free index without its offset, and that offset. Any other label has none."""
    if label.count(":") < 3 or not is_free(label):
        return label, 0
    base, _, offset = label.rpartition(":")
    return base, int(offset)


def shifted(label: Label, offset: int) -> Label:
    """A level or a free index, plus `offset`."""
    if is_level(label):
        return level_label(number_of(label) + offset, sort_of(label))
    base, own = unshifted(label)
    return f"{base}:{own + offset:+}" if own + offset else base


def lowest_of(label: Label) -> int:
    """The least value of a level or a free index."""
    if is_level(label):
        return number_of(label)
    base, offset = unshifted(label)
    return int(base.rpartition(":")[2]) + offset


def spelling(label: Label) -> tuple[str, str]:
    """The name of a label, and the offset that is written after it."""
    name, *details = label[2:].split(":")
    return name.removeprefix(_ION).removeprefix(_RESERVED), "".join(details[1:])


GROUND = level_label(0)
IONS = {added: f"{INDEX}{_FREE}{_ION}{sign}:1" for added, sign in ((-1, "-"), (1, "+"))}
"""An ion is a free index from 1 upwards, of which the rules in `sectors.py` know more."""
ADDED_ELECTRONS = {label: added for added, label in IONS.items()}
HOMO = f"{ORBITAL}{_FREE}{_ION}HOMO:1"
R0, R1 = slot(POSITION, 0), slot(POSITION, 1)
H0, H1 = slot(COMPONENT, 0), slot(COMPONENT, 1)
STATE_SLOT = slot(INDEX, 0)
"""The slot of a set of weights."""
ALONG = scratch(POSITION, "along")
"""The position r in δ/δn(r), until the derivative is complete."""
