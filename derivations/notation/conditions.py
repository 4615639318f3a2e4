"""The conditions under which a claim can hold, in the words that both judges use."""

UP_TO_A_CONSTANT = "up to a constant"
ON_ZERO_SUM = "on densities that sum to zero"
ONE_INVERSE = "for one choice of the inverse of a singular kernel"
ONE_ZERO = "for one choice of the zero of v_ext"
ZERO_MEAN = "with potentials of zero mean"
