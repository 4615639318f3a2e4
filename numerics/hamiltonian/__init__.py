"""A system's operators as matrices in a spin-adapted basis."""
