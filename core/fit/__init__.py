"""Estimating parameters and starting values from a table."""
