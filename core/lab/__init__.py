"""Teaching: lessons, and the checking of a student's answers."""
