"""Lyapunov functions: proposed, proved by exact algebra, or refuted at a point."""
