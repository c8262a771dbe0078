"""An icon array: 100 people in columns of five."""

from functools import lru_cache

from markupsafe import Markup

_ROWS, _WIDTH, _HEIGHT = 5, 20, 40


@lru_cache(maxsize=256)
def figures(count: int, competing: int = 0) -> Markup:
    """The first `count` are filled, and the next `competing`. Each is a copy of the element with the id "person"."""
    places = [f'<use href="#person" x="{x}" y="{y}"/>' for x, y in map(_corner, range(100))]
    kinds = {"reaches": places[:count], "competing": places[count:][:competing], "misses": places[count + competing :]}
    return Markup("".join(f'<g class="{kind}">{"".join(people)}</g>' for kind, people in kinds.items()))


def difference(counts: list[int]) -> str:
    """A path behind the figures that are filled in one array and not in the other."""
    return "".join(f"M{x} {y}h{_WIDTH}v{_HEIGHT}h-{_WIDTH}z" for x, y in map(_corner, range(*sorted(counts))))


def _corner(person: int) -> tuple[int, int]:
    return person // _ROWS * _WIDTH, person % _ROWS * _HEIGHT
