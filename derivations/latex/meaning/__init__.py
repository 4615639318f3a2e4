"""From a syntax tree and its context to typed expressions and claims."""
