"""One delay run against JiTCDDE, whose compile time is left out."""

from collections.abc import Iterator

from tests.benchmarks.cases import with_delay
from tests.benchmarks.frame import Row
from tests.benchmarks.single import race


def rows() -> Iterator[Row]:
    yield race(with_delay(), target=10)
