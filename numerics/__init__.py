"""Exact ensemble density functional theory of small systems, at any precision."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from numerics.errors import (
    Degenerate,
    InputError,
    KohnShamLevelCrossing,
    NotConverged,
    NotRepresentable,
    Unsolved,
)
from numerics.members import Member
from numerics.systems import AbstractSystem, ElectronSystem, System

if TYPE_CHECKING:
    from numerics.arithmetic.precision import working_digits
    from numerics.ensemble.functionals import Functionals
    from numerics.ensemble.solution import Solution, solve
    from numerics.readers import from_integrals, lattice, load_system
    from numerics.states.maximum import LiebMaximum
    from numerics.states.solver import Solver
    from numerics.states.spectrum import Spectrum
    from numerics.weights import parse_weights, read_ensemble

__all__ = [
    "AbstractSystem",
    "Degenerate",
    "ElectronSystem",
    "Functionals",
    "InputError",
    "KohnShamLevelCrossing",
    "LiebMaximum",
    "Member",
    "NotConverged",
    "NotRepresentable",
    "Solution",
    "Solver",
    "Spectrum",
    "System",
    "Unsolved",
    "from_integrals",
    "lattice",
    "load_system",
    "parse_weights",
    "read_ensemble",
    "solve",
    "working_digits",
]

# These load NumPy, which `--help` should not wait for.
_ON_DEMAND = {
    "Functionals": "ensemble.functionals",
    "LiebMaximum": "states.maximum",
    "Solution": "ensemble.solution",
    "Solver": "states.solver",
    "Spectrum": "states.spectrum",
    "from_integrals": "readers",
    "lattice": "readers",
    "load_system": "readers",
    "parse_weights": "weights",
    "read_ensemble": "weights",
    "solve": "ensemble.solution",
    "working_digits": "arithmetic.precision",
}


def __getattr__(name: str) -> Any:
    if name not in _ON_DEMAND:
        raise AttributeError(f"module 'numerics' has no attribute {name!r}")
    return getattr(import_module(f"numerics.{_ON_DEMAND[name]}"), name)


def __dir__() -> list[str]:
    return __all__
