"""The systems of the tables and figures. Each caption is made from the parameters that are used."""

from dataclasses import dataclass, replace
from fractions import Fraction
from importlib.resources import as_file, files

from numerics.readers import lattice, load_system
from numerics.readers.numbers import exact, spell
from numerics.systems import ElectronSystem
from numerics.weights import ensemble_weights, format_weights, parse_weights
from paper_checks.samples import Sample


@dataclass(frozen=True)
class Chain:
    """An open Hubbard chain with t = 1."""

    name: str
    electrons: int
    potential: tuple[str, ...]

    def system(self, U: Fraction | int | str) -> ElectronSystem:
        sites, potential = len(self.potential), list(self.potential)
        return lattice(
            shape="chain",
            sites=sites,
            electrons=self.electrons,
            hopping=1,
            U=U,
            potential=potential,
        )

    def __str__(self) -> str:
        return (
            f"{self.electrons} electrons on {len(self.potential)} sites in a row, hopping $t = 1$, "
            rf"$v_\mathrm{{ext}} = ({', '.join(self.potential)})$"
        )


DIMER = Chain("Dimer", 2, ("-1", "1"))
TRIMER = Chain("Trimer", 2, ("-0.6", "0.1", "0.5"))
CHAIN = Chain("Chain", 4, ("-0.5", "0.3", "-0.1", "0.3"))


@dataclass(frozen=True)
class Case:
    """A system with its weights."""

    name: str
    description: str
    sample: Sample

    @property
    def weights(self) -> tuple[Fraction, ...]:
        """The ground state's first."""
        return ensemble_weights(self.sample.weights, self.sample.system)

    @property
    def heading(self) -> str:
        return f"{self.name}, weights {', '.join(map(spell, self.weights))}"

    @property
    def keys(self) -> dict[str, str]:
        return {"system": self.name, "weights": format_weights(self.sample.weights)}

    def __str__(self) -> str:
        return f"{self.name}: {self.description}."


def packaged(name: str) -> ElectronSystem:
    with as_file(files(__package__) / "data" / name) as path:
        system = load_system(path)
    assert isinstance(system, ElectronSystem)
    return system


def hubbard(chain: Chain, U: str, weights: str) -> Case:
    sample = Sample(chain.system(U), parse_weights(weights))
    return Case(chain.name, f"{chain}, $U = {spell(exact(U))}$", sample)


def dimer() -> Case:
    return hubbard(DIMER, "3", "0.3,0.1")


def hydrogen_chain() -> Case:
    """H4, with the mean of its potential moved into the core energy."""
    system = packaged("h4.fcidump")
    mean = sum(system.potential, Fraction(0)) / system.sites
    centred = replace(
        system,
        potential=tuple(x - mean for x in system.potential),
        core_energy=system.core_energy + system.electrons * mean,
    )
    description = (
        "atoms on a line at 0, 1.6, 3.6 and 5.4 bohr in the STO-3G basis, with integrals from "
        "PySCF; the sites are localised orbitals, and energies are in hartree"
    )
    return Case("H4", description, Sample(centred, parse_weights("0.25,0.1")))


def three_state_cases() -> list[Case]:
    return [dimer(), hubbard(CHAIN, "1", "0.25,0.1"), hydrogen_chain()]
