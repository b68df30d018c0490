"""The parts of the derivation section, each a run of prose and formulas."""
