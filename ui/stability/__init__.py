"""The right column: R0, the equilibria and the Routh-Hurwitz test, live."""
