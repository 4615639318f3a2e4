"""The named quantities, each with its definition in terms of a few primitives.

Both judges start from these definitions, so each is also tested against an outside value.
"""
