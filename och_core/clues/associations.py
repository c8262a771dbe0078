"""How closely columns go together once others are allowed for, be they numbers or categories, with blanks."""

from collections.abc import Iterable

import numpy as np

from och_core.arrays import Floats, Mask
from och_core.clues.column import MOST_LEVELS, Column


def features(column: Column) -> Floats:
    """Rows by features: its ranks or its levels, and last whether it is blank, which may itself tell."""
    if column.kind == "number":
        blank = np.isnan(column.ranks)
        return np.column_stack([np.where(blank, 0.0, column.ranks / max(np.sum(~blank), 1) - 0.5), blank])
    commonest = np.argsort(-np.bincount(column.codes[column.codes >= 0]), kind="stable")[:MOST_LEVELS]
    return (column.codes[:, None] == np.append(commonest, -1)).astype(float)


class Given:
    """Some `rows`, with all that the `known` features explain taken out."""

    def __init__(self, rows: Mask, known: Iterable[Floats] = ()) -> None:
        self.rows = rows
        self._known = _basis(np.column_stack([np.ones(len(rows)), *known])[rows])
        self.freedom = max(int(rows.sum()) - self._known.shape[1], 1)

    def rest(self, values: Floats) -> Floats:
        values = values[self.rows]
        return values - self._known @ (self._known.T @ values)

    def correlation(self, ours: Floats, theirs: Floats) -> float:
        """The largest between any mixtures of two sets of features, less what chance gives. It is from 0 to 1."""
        one, other = _basis(self.rest(ours)), _basis(self.rest(theirs))
        if not (one.size and other.size):
            return 0.0
        by_chance = min((one.shape[1] + other.shape[1] - 1) / self.freedom, 1.0)
        return float(np.sqrt(max(np.linalg.norm(one.T @ other, 2) ** 2 - by_chance, 0.0)))

    def is_beyond_chance(self, correlation: float) -> bool:
        """By three standard errors, since many columns are looked at."""
        return correlation**2 * self.freedom > 9

    def slope(self, of: Floats, on: Floats) -> tuple[float, float]:
        """By least squares, with its standard error."""
        y, x = self.rest(of), self.rest(on)
        spread = max(float(x @ x), 1e-12)
        slope = float(x @ y) / spread
        return slope, float(np.linalg.norm(x * (y - slope * x))) / spread


def _basis(matrix: Floats) -> Floats:
    """Orthonormal columns that span those of `matrix`."""
    sizes, directions = np.linalg.eigh(matrix.T @ matrix)
    kept = sizes > 1e-9 * max(sizes.max(), 1.0)
    return matrix @ (directions[:, kept] / np.sqrt(sizes[kept]))
