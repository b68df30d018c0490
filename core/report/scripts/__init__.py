"""Stand-alone Python and MATLAB scripts that repeat a simulation."""
