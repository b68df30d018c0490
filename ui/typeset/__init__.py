"""Formulas and documents on the screen and in PDF."""
