"""One neutral document, its figures, and the writers that need no Qt."""
