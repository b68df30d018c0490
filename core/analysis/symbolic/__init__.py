"""Formulas in the parameters. SymPy holds them, FLINT does their arithmetic, and a child process their waiting."""
