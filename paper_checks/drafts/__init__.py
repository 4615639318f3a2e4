"""From the readings of a manuscript to results in its author's terms."""
