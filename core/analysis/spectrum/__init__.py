"""Roots of characteristic equations with delays: found, counted, and followed across the imaginary axis."""
