"""Exact and error-bounded arithmetic on python-flint: what lets a verdict be more than a guess."""
