"""The lowest eigenpairs of one Hamiltonian: found in float64, then refined to any precision."""
