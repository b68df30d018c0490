"""Lessons, practice mode and help."""
