"""The loops that numba compiles. A frozen program must carry these files and ../jit.py as source."""
