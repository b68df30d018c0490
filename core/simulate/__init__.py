"""Compiled right-hand sides, integrators and sweeps."""
