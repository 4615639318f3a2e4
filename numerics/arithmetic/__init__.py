"""Numbers of any precision, and arrays of them on which BLAS is exact."""
