"""Reading and writing SBML, through python-libsbml."""
