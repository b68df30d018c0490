"""Data that ships with the program: models, lessons, translations, help and icons."""

from pathlib import Path

FOLDER = Path(__file__).parent
