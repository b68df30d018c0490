import csv
import io
from fractions import Fraction

import numpy as np

from core.report.csv_text import csv_text


def test_numbers_keep_their_full_precision():
    row = [0.1 + 0.2, np.float64(4e-95), 200.0, -0.0, Fraction(1, 4), np.int64(-3), None, np.nan]
    assert csv_text(["t"], [row]) == "t\n0.30000000000000004,4e-95,200,0,0.25,-3,,nan\n"


def test_text_stays_text():
    texts = ["=1+1", " @SUM(A1)", "-x", "-2.5", 'a,"b"', "a\r=1", "β"]
    read = list(csv.reader(io.StringIO(csv_text(texts, []), newline="")))
    assert read == [["'=1+1", "' @SUM(A1)", "'-x", "-2.5", 'a,"b"', "a\n=1", "β"]]
