"""The trial values that a user fixes with `--at`, read and checked against their sample."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from sympy import Matrix

from numerics.arithmetic.precision import slices
from numerics.errors import InputError
from numerics.readers.numbers import exact, spell
from numerics.readers.text import located, quote
from numerics.weights import read_ensemble
from paper_checks.samples import PARAMETER, TRIAL_VARIABLES, Sample


def with_trial_values(sample: Sample, texts: Iterable[str] | str) -> Sample:
    """Each text is NAME=VALUES, as in `n=0.4,1.6` or `alpha=1/3`."""
    found = {}
    for text in [texts] if isinstance(texts, str) else texts:
        name, _, numbers = (word.strip() for word in text.partition("="))
        with located(f"--at {quote(text)}"):
            if name not in TRIAL_VARIABLES and not name.startswith(PARAMETER):
                raise InputError(
                    f"write NAME=VALUES with one of {', '.join(TRIAL_VARIABLES)}, "
                    f"or {PARAMETER}c=VALUE for a number c of the claim's own"
                )
            found[name] = tuple(map(exact, numbers.split(","))) if numbers else ()
            _check(name if name.startswith(PARAMETER) else name.rstrip("'"), found[name], sample)
    return replace(sample, at=tuple(found.items()))


def _check(name: str, values: tuple[Fraction, ...], sample: Sample) -> None:
    if name in ("frame", "Gamma"):
        _check_states(name, values, sample)
        return
    if name.startswith(PARAMETER):
        if len(values) != 1:
            raise InputError(f"{name} takes one number, not {len(values)}")
        return
    system = sample.system
    sizes = {"alpha": 1, "zeta": len(sample.weights), "f": system.sites**2}
    size = system.dimension if name in ("Psi", "Phi") else sizes.get(name, system.sites)
    if len(values) != size:
        raise InputError(f"{name} takes {size} numbers on this system, not {len(values)}")
    total = {"n": system.electrons, "dn": 0}.get(name)
    if total is not None and sum(values) != total:
        raise InputError(f"{name} must sum to {total}, not {spell(sum(values, Fraction(0)))}")
    if name == "n" and sample.has_electrons and not all(0 < x < 2 for x in values):
        raise InputError("each occupation must lie between 0 and 2")
    if name == "alpha" and not 0 <= values[0] <= 1:
        raise InputError("the coupling must lie between 0 and 1")
    if name in ("Psi", "Phi") and not any(values):
        raise InputError("a state cannot be zero")
    if name == "zeta":
        read_ensemble(replace(sample, weights=values).ensemble.excited, system)


def _check_states(name: str, values: tuple[Fraction, ...], sample: Sample) -> None:
    layout, own = sample.layout, sample.system.dimension
    if name == "Gamma":
        if len(values) % own or not any(values):
            raise InputError(
                f"Gamma takes {own} numbers for each state that it mixes, not all zero"
            )
        return
    sizes = [layout.systems[layout.locate(k)[0]].dimension for k in range(sample.states)]
    if len(values) != sum(sizes):
        raise InputError(f"frame takes {sum(sizes)} numbers on this system, not {len(values)}")
    rows = [(layout.locate(k)[0], values[x]) for k, x in enumerate(slices(sizes))]
    for sector in range(len(layout.systems)):
        states = Matrix([row for own, row in rows if own == sector])
        if states.rank() < states.rows:
            raise InputError("the states of a frame are not independent")
