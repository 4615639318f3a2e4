"""From a PySCF molecule to verified equations. Needs PySCF: pip install pyscf"""

from pyscf import ao2mo, gto, scf

from numerics.readers import from_integrals
from paper_checks import verify

molecule = gto.M(atom="He 0 0 0; H 0 0 1.46", unit="bohr", basis="6-31g", charge=1, verbose=0)
mean_field = scf.RHF(molecule).run()
orbitals = mean_field.mo_coeff

system = from_integrals(
    orbitals.T @ mean_field.get_hcore() @ orbitals,
    ao2mo.full(molecule, orbitals),
    molecule.nelec,
    core_energy=molecule.energy_nuc(),
    digits=20,
)
report = verify(["46", "57", "75"], system=system, weights=[0.2], digits=20)
for result in report.results:
    print(result.number, result.verdict)
