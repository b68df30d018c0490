"""Text to an immutable Model; reading and writing model files."""
