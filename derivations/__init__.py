"""What is claimed: the notation, the equations, their proofs and their LaTeX."""
