"""Which samples a claim meets: drawing them, searching against the claim, and shrinking."""
