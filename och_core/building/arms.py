"""Which rows had which treatment."""

from collections.abc import Iterator
from difflib import get_close_matches

from och_core.arrays import Floats
from och_core.building.sources import Source
from och_core.domain.labels import codes_of, is_number, label_key, label_text, labels_of
from och_core.domain.records import OTHER_ARM
from och_core.errors import InputError, counted, quoted
from och_core.limits import MAX_CATEGORIES
from och_core.setup.issues import Issue, Option, Place, ask, at

_WHY_BOTH = {
    "trial": "The method needs a trial that compared two treatments.",
    "cohort": (
        "The method needs cohort patients on both treatments: it learns from them how the effect differs in people "
        "whom the trial left out."
    ),
}


def check_two_treatments(source: Source, name: str) -> None:
    with at("treatment", source.side):
        found = labels_of(source.column(name))
        if len(found) < 2:
            remedy = "Choose another column, or a file that has both."
            holds = f"only {quoted(found.values())}" if found else "nothing"
            chosen = [*source.file.control, *source.file.treated]
            lacking = [label for label in chosen if label_key(label) not in found]
            never = f", and never {quoted(lacking)}" if lacking else ""
            raise InputError(
                f"The column '{name}' of the {source.side} holds {holds}{never}. {_WHY_BOTH[source.side]} {remedy}"
            )


def read_arms(source: Source) -> Floats:
    """0 for control, 1 for treated, `OTHER_ARM`, or NaN for a blank."""
    name = source.file.treatment or ""
    check_two_treatments(source, name)
    column, pools = source.column(name), _pools(source)
    arms = codes_of(column, {label_key(label): arm for arm in (0, 1) for label in pools[arm]}, other=OTHER_ARM)
    for arm, labels in enumerate(pools):
        if not (arms == arm).any():
            with at("arms", source.side):
                raise InputError(
                    f"The column '{column.name}' of the {source.side} has no arm {quoted(labels)}. It holds "
                    f"{quoted(labels_of(column).values(), 8)}. Choose among those; if the two files label it "
                    f"differently, say which labels belong together. {_WHY_BOTH[source.side]}"
                )
    return arms


def about_arms(source: Source) -> Iterator[Issue]:
    """Pooled labels that never occur, slips of the pen, and arms that the two files have the other way round."""
    side, place, pools = source.side, Place("arms", source.side), _pools(source)
    name = source.file.treatment or ""
    counts = source.column(name).value_counts()
    arm_of = {label_key(label): arm for arm in (0, 1) for label in pools[arm]}
    found = set(map(label_key, counts.index[counts > 0]))
    if absent := [label for labels in pools for label in labels if label_key(label) not in found]:
        yield Issue("warning", place, f"No patient of the {side} has the arm {quoted(absent)}. Is it spelled right?")
    for label, count in counts[counts.between(1, 0.1 * counts.max())].head(MAX_CATEGORIES).items():
        if label_key(label) not in arm_of and (alike := get_close_matches(label_key(label), arm_of, cutoff=0.75)):
            meant = pools[arm_of[alike[0]]][0]
            mended = source.recoding(source.setup, name, {label_text(label): meant})
            text = f"The study leaves out the {side}'s {counted(count, 'row')} with the arm '{label}'. Is that a slip?"
            option, as_is = Option(f"Count '{label}' in '{name}' as '{meant}'", mended), f"Leave out '{label}'"
            yield from ask(source.setup, f"slip {label}: {name}", place, text, option, as_is=f"{as_is} in '{name}'")
    if side == "cohort":
        yield from _about_swapped(source)


def _about_swapped(cohort: Source) -> Iterator[Issue]:
    setup, file = cohort.setup, cohort.file
    pairs = ((setup.trial.control, file.treated), (setup.trial.treated, file.control))
    # Codes such as 1 and 2, or A and B, may well mean different things in two files, but names do not.
    names = [(a, b) for ours, theirs in pairs for a in ours for b in theirs if len(a) > 3 and not is_number(a)]
    if crossed := [a for a, b in names if label_key(a) == label_key(b)]:
        swapped = setup.with_file("cohort", control=file.treated, treated=file.control)
        yield from ask(
            setup,
            f"arms: {file.treatment}",
            Place("arms", "cohort"),
            f"In '{file.treatment}', {quoted(crossed)} is control in one file but treated in the other. Swap them?",
            Option(f"Swap the cohort's arms in '{file.treatment}'", swapped),
            as_is=f"The arms in '{file.treatment}' are right as they are",
        )


def _pools(source: Source) -> tuple[list[str], list[str]]:
    """The labels of control and of treated, which may have been chosen before they were recoded."""
    file, name = source.file, source.file.treatment or ""
    labels = source.spelled(name, [*file.control, *file.treated])
    if recodes := {label_key(value): means for value, means in source.recodes(name).items() if means}:
        found = labels_of(source.column(name))
        labels = [label if label_key(label) in found else recodes.get(label_key(label), label) for label in labels]
    return labels[: len(file.control)], labels[len(file.control) :]
