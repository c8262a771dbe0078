"""One file has numbers where the other has bands: offer to cut the numbers into those."""

from collections.abc import Sequence
from dataclasses import replace

from och_core.building.matching import Column
from och_core.domain.bands import read_bands
from och_core.domain.covariates import Covariate
from och_core.domain.labels import is_number
from och_core.domain.numbers import holds_numbers
from och_core.errors import quoted
from och_core.setup.issues import Option, Place, SetupError


def check_bands(columns: Sequence[Column], place: Place) -> None:
    """Raises SetupError, with the way to match them, if one file's column is bands and the other's plain numbers."""
    for banded, plain in ((columns[0], columns[-1]), (columns[-1], columns[0])):
        if banded.values.dtype.kind in "fiub" or not (bands := read_bands(banded.labels.values())):
            continue
        if holds_numbers(plain.values) and all(map(is_number, plain.values.dropna().iloc[:200])):
            ours, theirs = plain.source, banded.source
            cut = ours.setup.with_file(ours.side, bands=dict(ours.file.bands) | {plain.name: tuple(bands)})
            raise SetupError(
                f"The {theirs.side} has '{banded.name}' in bands ({quoted(bands, 8)}), but the {ours.side} has "
                f"numbers. If both are in one unit, cut the numbers into the same bands.",
                place,
                (Option(f"Cut the {ours.side}'s '{plain.name}' into the {theirs.side}'s bands", cut),),
                f"Give bands={{{plain.name!r}: {list(bands)}}}.",
            )


def in_band_order(covariate: Covariate, columns: Sequence[Column]) -> Covariate:
    """With its levels lowest first, if a file's numbers were cut into them."""
    if not any(column.name in dict(column.source.file.bands) for column in columns):
        return covariate
    return replace(covariate, levels=tuple(dict.fromkeys((*read_bands(covariate.levels), *covariate.levels))))
