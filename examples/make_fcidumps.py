"""Write h2.fcidump and h4.fcidump into the current folder, with PySCF. Both take --weights 0.2"""

from pyscf import gto, scf
from pyscf.tools import fcidump

# Positions along a line in bohr, and the basis set.
MOLECULES = {"h2": ([0, 1.4], "6-31g"), "h4": ([0, 1.6, 3.6, 5.4], "sto-3g")}

for name, (positions, basis) in MOLECULES.items():
    atoms = [("H", (0, 0, z)) for z in positions]
    mean_field = scf.RHF(gto.M(atom=atoms, unit="bohr", basis=basis, verbose=0)).run()
    fcidump.from_scf(mean_field, f"{name}.fcidump", tol=1e-12, float_format=" %.12f")
