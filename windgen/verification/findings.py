"""What a statistical test found, and where."""

from typing import NamedTuple


class Comparison(NamedTuple):
    sample: float
    expected: float
    score: float
    """The normal deviate that is as unlikely as this difference."""


class Test(NamedTuple):
    check: str
    detail: str
    comparison: Comparison
    tries: int = 1
    """How many tests it is the worst of."""

    def within(self, caption: str) -> "Test":
        return self._replace(detail=", ".join(filter(None, (caption, self.detail))))


class Finding(NamedTuple):
    components: str
    points: tuple[int, ...]
    """Empty for a sum or a pool."""
    test: Test
