"""FCIDUMP files: a Fortran namelist, then one integral a line (Knowles and Handy, 1989).

value p q r s    (pq|rs)               value p 0 0 0    an orbital energy, not used
value p q 0 0    one-electron h_pq     value 0 0 0 0    the core energy
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, islice

from numerics.errors import InputError
from numerics.limits import check_size
from numerics.readers.integrals import ROUNDING, Indices, canonical, molecule
from numerics.readers.numbers import exact, whole
from numerics.readers.sector import check_electrons, check_multiplicity
from numerics.readers.text import located, quote
from numerics.systems import ElectronSystem

Lines = Iterator[tuple[int, str]]

START = re.compile(r"\s*[&$]\s*fci(?:dump)?\b")
_TOKEN = re.compile(
    r"""(?P<comment>[!\#].*) | (?P<end>[&$]\s*end\b|[/&$]|\bend\b) | (?P<equals>=)
    | "[^"]*" | '[^']*' | [a-z]\w*\([^()]*\) | [^\s,;=/&$!\#]+""",
    re.VERBOSE,
)
_INTEGRAL = re.compile(r"\s*[-+]?\d*\.\d\S*(\s+\d+){4}\s*")
_CORE = (0, 0, 0, 0)
_UNRESTRICTED = "unrestricted (UHF) integrals are not supported; write them from RHF or ROHF"
_COMPLEX = "complex integrals or orbitals are not supported; write them over real orbitals"
_UNSYMMETRIC = "integrals without eightfold symmetry are not supported; write the ordinary ones"
_REFUSED = {
    **dict.fromkeys(["uhf", "iuhf", "tuhf", "unrestricted"], _UNRESTRICTED),
    **dict.fromkeys(["complex", "icomplex", "icmplx", "trel", "symlz"], _COMPLEX),
    **dict.fromkeys(["igeneral", "st"], _UNSYMMETRIC),
}


@dataclass
class _Entry:
    key: str
    line: int
    values: list[str]


def read_fcidump(
    name: str, lines: Lines, *, places: int, localised: bool, multiplicity: int | None
) -> ElectronSystem:
    """Read numbered lines, the first of which opens the header."""
    entries, rest = _read_header(name, lines)
    for entry in entries:
        if entry.key in _REFUSED and not all(map(_is_off, entry.values)):
            raise InputError(f"{name}:{entry.line}: {entry.key.upper()}: {_REFUSED[entry.key]}")
    orbitals, place = _count(name, entries, "norb")
    if orbitals < 2:
        raise InputError(f"{place}: {orbitals} is too few; a density needs two orbitals or more")
    electrons, electrons_place = _count(name, entries, "nelec")
    with located(electrons_place):
        check_electrons(orbitals, electrons)
    spin_place = name
    if multiplicity is None:
        twice_spin, spin_place = _count(name, entries, "ms2", electrons % 2)
        multiplicity = abs(twice_spin) + 1
    with located(spin_place):
        check_multiplicity(orbitals, electrons, multiplicity)
    with located(place):
        check_size(orbitals, electrons, multiplicity, eri=True)

    # A Fortran namelist ignores the rest of its last line, so only an integral counts there.
    first = [rest] if _orbitals_named(rest[1]) else []
    values = _read_integrals(name, chain(first, lines), orbitals)
    if not any(p and not r for p, _, r, _ in values):
        raise InputError(f"{name}: no one-electron integrals; if the file was cut, write it again")
    labels, zero = range(1, orbitals + 1), Fraction(0)
    with located(name):
        return molecule(
            tuple(tuple(values.get(canonical(p, q, 0, 0), zero) for q in labels) for p in labels),
            {(p - 1, q - 1, r - 1, s - 1): value for (p, q, r, s), value in values.items() if r},
            core_energy=values.get(_CORE, zero),
            electrons=electrons,
            multiplicity=multiplicity,
            places=places,
            localised=localised,
        )


def _read_header(name: str, lines: Lines) -> tuple[list[_Entry], tuple[int, str]]:
    """The namelist's entries, and what follows its end on the same line."""
    entries = [_Entry("", 0, [])]
    number = 1
    for count, (number, line) in enumerate(islice(lines, 100_000)):
        if len(line) < 200 and _INTEGRAL.fullmatch(line):
            break
        start = START.match(line) if count == 0 else None
        for token in _TOKEN.finditer(line, start.end() if start else 0):
            if token["end"]:
                return entries, (number, line[token.end() :])
            if token["equals"]:
                if not entries[-1].values:
                    raise InputError(f"{name}:{number}: '=' has no key; write it as in NORB=4")
                entries.append(_Entry(entries[-1].values.pop().partition("(")[0], number, []))
            elif not token["comment"]:
                entries[-1].values.append(re.sub(r"^\d+\*", "", token[0]))  # a repeat count
    raise InputError(f"{name}:{number}: the header has not ended; close it with &END or /")


def _is_off(value: str) -> bool:
    return re.fullmatch(r"[-+]?0+|\.?f[a-z]*\.?|no?", value.strip("\"'")) is not None


def _count(
    name: str, entries: list[_Entry], key: str, default: int | None = None
) -> tuple[int, str]:
    """The integer under a key, and where it stands."""
    found, place = set(), name
    for entry in entries:
        if entry.key != key:
            continue
        place = f"{name}:{entry.line}: {key.upper()}"
        with located(place):
            if len(entry.values) != 1:
                raise InputError(f"give one whole number, not {quote(' '.join(entry.values))}")
            found.add(whole(entry.values[0]))
            if len(found) > 1:
                raise InputError("it is given twice, with different values; keep one")
    if found:
        return found.pop(), place
    if default is None:
        raise InputError(
            f"{name}:{entries[-1].line or 1}: the header lacks {key.upper()}; "
            "add it, as in &FCI NORB=4, NELEC=2"
        )
    return default, place


def _words(line: str) -> list[str]:
    return re.split("[!#]", line, maxsplit=1)[0].replace(",", " ").split()


def _orbitals_named(line: str) -> list[int]:
    """The four indices of a line that has the form of an integral; else none."""
    value, *indices = _words(line) or [""]
    is_number = re.match(r"[-+]?\.?\d", value)
    if is_number and len(indices) == 4 and all(re.fullmatch("[0-9]{1,8}", x) for x in indices):
        return list(map(int, indices))
    return []


def _out_of_range(indices: list[int], rest: Lines, orbitals: int) -> InputError:
    """Files over spin orbitals show themselves by indices that reach 2 NORB."""
    later = (index for _, line in rest for index in _orbitals_named(line))
    if min(indices) >= 0 and max(chain(indices, later)) == 2 * orbitals:
        return InputError(
            f"the indices reach {2 * orbitals}, which is twice NORB, so they count spin orbitals: "
            f"{_UNRESTRICTED}"
        )
    return InputError(
        f"an orbital in {' '.join(map(str, indices))} is out of range; "
        f"they count from 1 to NORB={orbitals}"
    )


def _read_line(line: str, rest: Lines, orbitals: int) -> tuple[Indices, Fraction] | None:
    """The canonical indices and the value; None for a line that adds nothing."""
    words = _words(line)
    if not words:
        return None
    if words[0].startswith("(") or (len(words) == 6 and "." in words[0] and "." in words[1]):
        raise InputError(_COMPLEX)
    if len(words) != 5:
        raise InputError(
            f"cannot read {quote(line.strip())}; give one value, with a decimal point, "
            "and four orbital numbers"
        )
    value = exact(words[0])
    p, q, r, s = indices = [
        int(word) if len(word) < 9 and word.isdecimal() else whole(word) for word in words[1:]
    ]
    if min(indices) < 0 or max(indices) > orbitals:
        raise _out_of_range(indices, rest, orbitals)
    if p and not (q or r or s):
        return None
    if bool(p) != bool(q) or bool(r) != bool(s) or (r and not p):
        raise InputError(
            f"{p} {q} {r} {s} names no integral; orbitals count from 1, and zeros come last"
        )
    return canonical(p, q, r, s), value


def _read_integrals(name: str, lines: Lines, orbitals: int) -> dict[Indices, Fraction]:
    # The least and greatest copy of each integral, so that the order of lines does not matter.
    seen: dict[Indices, tuple[Fraction, Fraction, int]] = {}
    for number, line in lines:
        with located(f"{name}:{number}"):
            if (entry := _read_line(line, lines, orbitals)) is None:
                continue
            indices, value = entry
            if indices not in seen:
                seen[indices] = value, value, number
                continue
            low, high, first = seen[indices]
            low, high = min(low, value), max(high, value)
            if high - low > ROUNDING * max(1.0, abs(float(value))):
                # Unrestricted files part their spin blocks with lines of zeros.
                parted = _CORE in seen and not seen[_CORE][0] and first <= seen[_CORE][2]
                raise InputError(
                    f"this value contradicts line {first}, which gives the same integral; keep one"
                    + (f". If these are spin blocks: {_UNRESTRICTED}" if parted else "")
                )
            seen[indices] = low, high, first
    return {key: low if low is high else (low + high) / 2 for key, (low, high, _) in seen.items()}
