"""Remember a file's categories, and report one that a later export brings."""

from collections.abc import Iterable, Iterator

from och_core.building.sources import Source
from och_core.domain.labels import find_column, label_key, labels_of
from och_core.limits import MAX_CATEGORIES, MAX_OUTCOME_LEVELS
from och_core.setup.issues import Issue, Option, Place, SetupError, ask
from och_core.setup.plain import PlainSetup

Category = tuple[Source, str, Place]
"""A column that was read as categories, and its control."""

_FATE = {
    "arms": "Its patients are left out",
    "rows": "Its rows are left out",
    "visits": "Its rows give no outcome",
    "covariates": "It is a category of its own",
    "levels": "It is a level of its own",
}


def remembering(setup: PlainSetup, categories: Iterable[Category]) -> PlainSetup:
    """The set-up, with the values of each column that it knows none of yet."""
    for source, name, _ in categories:
        seen = dict(setup.file(source.side).seen)
        column = find_column(source.whole, name, source.side)
        if name not in seen and column.nunique() <= MAX_OUTCOME_LEVELS:
            setup = setup.with_file(source.side, seen=(*seen.items(), (name, tuple(labels_of(column).values()))))
    return setup


def about_new_values(categories: Iterable[Category]) -> Iterator[Issue]:
    """A new value is refused where it would silently count as "no", or as no event."""
    for source, name, place in categories:
        if (seen := dict(source.file.seen).get(name)) is None:
            continue
        placed = set(map(label_key, (*seen, *source.recodes(name), *_chosen(source, name, place))))
        is_negative = place.control == "event" or (place.control == "levels" and bool(source.outcome.yes))
        table = source.whole if place.control == "rows" else source.table
        found = labels_of(find_column(table, name, source.side))
        for label in [label for key, label in found.items() if key not in placed][:MAX_CATEGORIES]:
            text = f"The {source.side}'s '{name}' has the value '{label}', which it did not have when it was set up."
            fate = "It counts as no" if is_negative else _FATE[place.control]
            text += " Say what it means." if is_negative else f" {fate}. Is that right?"
            missing = Option(
                f"Treat '{label}' in '{name}' as missing", source.setup.with_recode(source.side, name, label, None)
            )
            options = [missing] if place.control in ("covariates", "levels", "event") else []
            for issue in ask(
                source.setup,
                f"new value {label}: {name}",
                place,
                text,
                *options,
                as_is=f"{fate}: '{label}' in '{name}'",
            ):
                if is_negative:
                    raise SetupError(text, place, issue.options)
                yield issue


def _chosen(source: Source, name: str, place: Place) -> Iterable[str]:
    """The values to which the set-up gives a part."""
    file, columns = source.file, source.columns
    return {
        "arms": (*file.control, *file.treated),
        "rows": dict((*file.keep, *columns.keep)).get(name, ()),
        "visits": [label for label in (file.before, file.after, columns.after) if label is not None],
        "levels": (*source.outcome.levels, *source.outcome.yes),
        "event": columns.event_values,
    }.get(place.control, ())
