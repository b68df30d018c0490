"""Equilibria, R0, stability and what builds on them."""
