"""Stacked copies from multiple imputation. They are not pooled, so the way on is the original rows."""

from collections.abc import Iterator

from och_core.building.sources import Source
from och_core.clues.rows import Finding, names_imputations
from och_core.domain.labels import labels_of
from och_core.setup.issues import Issue, Option, Place, ask

_ONE_COPY = "One copy takes its filled-in values for real ones, so its intervals are somewhat too narrow."


def about_imputations(source: Source, finding: Finding) -> Iterator[Issue]:
    if is_unfilled(source, finding):
        return
    setup, side, name = source.setup, source.side, str(finding.column)
    labels = labels_of(source.table[finding.column])
    copies = [label for key, label in labels.items() if key != "0"]

    def keeping(label: str, what: str) -> Option:
        keep = dict(source.file.keep) | {name: (label,)}
        return Option(f"Keep only {what}: '{label}' in '{name}'", setup.with_file(side, keep=keep))

    options = [keeping(labels["0"], "the original rows")] if "0" in labels else []
    if not options and _can_be_unfilled(source, finding):
        label = f"Restore the original rows: what differs between the copies in '{name}' is missing"
        options.append(Option(label, setup.confirming(_unfilled_key(source))))
    text = (
        f"The {side} seems to hold {len(copies)} imputed copies of each patient, numbered in '{name}'. Used together, "
        "they count as so many patients, and every interval is far too narrow. The original rows, with their blanks, "
        f"are the honest choice. {_ONE_COPY}"
    )
    as_is = f"'{name}' numbers no copies: use all rows"
    hint = f"Give keep={{{name!r}: {next(iter(labels.values()))}}}, or take an option from issues."
    place, one = Place("rows", side, column=name), keeping(copies[0], "one copy")
    yield from ask(setup, f"imputations: {name}", place, text, *options, one, as_is=as_is, hint=hint)


def is_unfilled(source: Source, finding: Finding) -> bool:
    """Whether the user chose to take the imputed values out again."""
    return _can_be_unfilled(source, finding) and _unfilled_key(source) in source.setup.confirmed


def _can_be_unfilled(source: Source, finding: Finding) -> bool:
    return finding.kind == "imputations" and finding.patient is not None and source.file.visit is None


def _unfilled_key(source: Source) -> str:
    return f"the {source.side} as before imputing: {source.file.treatment}"


def about_one_copy(source: Source) -> Iterator[Issue]:
    for name, values in (*source.file.keep, *source.columns.keep):
        if names_imputations(name) and values != ("0",):
            text = f"The {source.side}'s rows are an imputed copy ('{name}'). {_ONE_COPY}"
            yield Issue("warning", Place("rows", source.side, column=name), text)
