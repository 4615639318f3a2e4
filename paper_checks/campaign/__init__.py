"""A run: many equations on many samples, in parallel and resumable."""
