"""States from a potential, their response, and the potential that gives a density."""
