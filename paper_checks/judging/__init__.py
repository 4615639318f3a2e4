"""One claim on one sample: residuals, outcomes, approximations and mutants."""
