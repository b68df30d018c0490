"""Bounds on input, far above real use. Past them it is refused at once, since the work might never end."""

FILE_BYTES = 20_000_000
CHARACTERS = 200_000
STATES = 200
PARAMETERS = 2000
NAME_LENGTH = 100
NESTING = 50
"""Brackets inside brackets."""
DEPTH = 120
"""Operations inside operations, with the helpers written out."""
OPERATIONS = 200_000
"""In all the equations, with the helpers written out."""
EXPONENT = 100
DIGITS = 1200
"""Of an exact fraction."""
MAGNITUDE = 300
"""Numbers lie between 1e-300 and 1e300."""
POINTS = 1_000_000
