"""Checks that every bundled part works on this computer, against values known in closed form."""
