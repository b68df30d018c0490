"""Models, simulation, analysis and reports. No Qt."""

__version__ = "1.0.0"
