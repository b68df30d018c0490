"""Scripts and templates that build, package and check Ambang. None of it ships in the bundle."""
