"""The functionals of an ensemble, and its exact solution."""
