"""Figures on screen and in files, all drawn by one painter."""
