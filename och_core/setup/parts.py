"""The parts of a set-up. None is "not chosen", and a column's values are written as text."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from och_core.domain.labels import label_key, label_text, name_key
from och_core.domain.scale import Kind, OutcomeType
from och_core.reading import ReadOptions

Side = Literal["trial", "cohort"]
SIDES: tuple[Side, Side] = ("trial", "cohort")
SCORE_IN_VISITS = "current score"
Better = Literal["lower", "higher", "neither"]
ByColumn = tuple[tuple[str, tuple[str, ...]], ...]
"""Some values of each of some columns, as (column, values). `dict` turns it into a mapping."""


def several(values: Any) -> tuple[Any, ...]:
    """None is nothing, and one value a tuple of one."""
    if values is None or isinstance(values, str | bytes) or not isinstance(values, Iterable):
        return () if values is None else (values,)
    return tuple(sorted(values, key=str) if isinstance(values, set | frozenset) else values)


def texts(values: Any) -> tuple[str, ...]:
    return tuple(map(label_text, several(values)))


def _pairs(convert: Callable[[Any], Any]) -> Callable[[Any], tuple[tuple[str, Any], ...]]:
    return lambda pairs: tuple((str(name), convert(value)) for name, value in dict(pairs).items())


def tidy(part: Any, **converters: Callable[[Any], Any]) -> None:
    """Take a list or one value for a tuple, and a mapping for pairs, so that equal set-ups are equal."""
    for name, convert in converters.items():
        if (value := getattr(part, name)) is not None:
            object.__setattr__(part, name, convert(value))


@dataclass(frozen=True)
class ReadSetup:
    """`ReadOptions`, with the answers as (question, answer)."""

    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header_row: int | None = None
    answers: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        tidy(self, answers=_pairs(str))

    @classmethod
    def of(cls, options: ReadOptions) -> "ReadSetup":
        dialect = (options.encoding, options.delimiter, options.decimal)
        return cls(options.sheet, *dialect, options.header_row, tuple(options.answers.items()))

    @property
    def options(self) -> ReadOptions:
        return ReadOptions(**asdict(self) | {"answers": dict(self.answers)})


@dataclass(frozen=True)
class Recode:
    """One value of a column stands for another or, if `means` is None, is missing."""

    column: str
    value: str
    means: str | None = None

    def __post_init__(self) -> None:
        tidy(self, value=label_text, means=label_text)


@dataclass(frozen=True)
class FileSetup:
    """One file's roles, under its own names.

    Attributes
    ----------
    treatment, control, treated
        The column of the arms, and the values that are pooled into each. Other arms are left out.
    patient
        A column that identifies patients, so that their rows are paired and counted once.
    cluster
        A column of groups whose patients are not independent, such as the practices that were randomised.
    weight
        A column that says how many patients each row stands for.
    visit, before, after
        For one row per visit: the visit column and its values. `before` may stay None.
    keep
        Only rows with one of these values in each of these columns are used. They are the file's own values.
    recode, multiply
        Values that mean another or are missing; and (column, factor), to convert a unit.
    bands
        Columns of numbers that are cut into the other file's bands, which are given by their labels.
    or_more
        (column, number): larger values, and text such as "90+", mean "this number or more", and count as it.
    reading, source
        How to read the file, and where it comes from, in words.
    seen
        The categories that the file had when it last made a study, so that a new one can be reported.
    """

    treatment: str | None = None
    control: tuple[str, ...] = ()
    treated: tuple[str, ...] = ()
    patient: str | None = None
    visit: str | None = None
    before: str | None = None
    after: str | None = None
    keep: ByColumn = ()
    recode: tuple[Recode, ...] = ()
    multiply: tuple[tuple[str, float], ...] = ()
    reading: ReadSetup = ReadSetup()
    source: str = ""
    seen: ByColumn = field(default=(), compare=False, repr=False)
    cluster: str | None = None
    weight: str | None = None
    bands: ByColumn = ()
    or_more: tuple[tuple[str, float], ...] = ()

    def __post_init__(self) -> None:
        tidy(self, control=texts, treated=texts, before=label_text, after=label_text, recode=several)
        tidy(self, or_more=_pairs(float))
        tidy(self, keep=_pairs(texts), multiply=_pairs(float), seen=_pairs(texts), bands=_pairs(texts))

    def recodes_of(self, column: str) -> dict[str, str | None]:
        return {r.value: r.means for r in self.recode if name_key(r.column) == name_key(column)}

    def recoding(self, column: str, value: str, means: str | None) -> "FileSetup":
        """With `value` read as `means`, or as missing for None. A value that means itself is left alone."""
        same = (name_key(column), label_key(value))
        others = tuple(r for r in self.recode if (name_key(r.column), label_key(r.value)) != same)
        return replace(self, recode=others if means == value else (*others, Recode(column, value, means)))


@dataclass(frozen=True)
class FurtherEvent:
    """Another time and its event, in one file. The outcome is whichever event comes first.

    One that `competes` rules the outcome out, instead of counting as it.
    """

    column: str
    event: str
    event_values: tuple[str, ...] = ()
    competes: bool = False

    def __post_init__(self) -> None:
        tidy(self, event_values=texts)


@dataclass(frozen=True)
class OutcomeColumns:
    """Where one file has one outcome.

    Attributes
    ----------
    column, baseline
        The outcome after treatment, and before. In a file of visits, `baseline` replaces the visit before.
    is_change
        Whether `column` is the change from baseline. None leaves that to the values.
    keep, after
        This outcome's own rows, such as one PARAMCD, and its own visit if that is not the file's.
    event, event_values, time_unit
        For a time to an event, which `column` then holds: the column that says whether the event happened,
        its values that mean so, and the time's unit.
    competing_values, further_events
        The values of `event` that mean another event, which rules this one out; and events that count as this one.
    start, last_contact, follow_up_ends
        The date that time counts from, if `column` holds dates. Where `column` is blank, follow-up ended at the
        column `last_contact`, or else at the time `follow_up_ends`.
    entry
        When each row came under observation: a late entry, or the start of a period.
    treatment_start
        When treatment began, if that can be after time zero. It is judged at the outcome's `landmark`.
    exposure
        The time at risk over which `column` counts events. The outcome is then their rate.
    blank_is_no_event
        Whether a blank in `event` means that it did not happen. None leaves that to the values.
    ends_with_shortest
        An event counts only while the patient was still followed for all the others.
    date_order
        "dmy", "mdy" or "ymd", where dates could be read either way.
    """

    column: str | None = None
    baseline: str | None = None
    is_change: bool | None = None
    keep: ByColumn = ()
    after: str | None = None
    event: str | None = None
    event_values: tuple[str, ...] = ()
    time_unit: str = ""
    competing_values: tuple[str, ...] = ()
    further_events: tuple[FurtherEvent, ...] = ()
    start: str | None = None
    last_contact: str | None = None
    follow_up_ends: float | None = None
    entry: str | None = None
    treatment_start: str | None = None
    exposure: str | None = None
    blank_is_no_event: bool | None = None
    ends_with_shortest: bool = False
    date_order: str = ""

    def __post_init__(self) -> None:
        tidy(self, keep=_pairs(texts), after=label_text, event_values=texts)
        tidy(self, competing_values=texts, further_events=several, follow_up_ends=float)


@dataclass(frozen=True)
class OutcomeSetup:
    """One outcome.

    Attributes
    ----------
    trial, cohort, trial_only
        Its columns in each file. The cohort's are ignored if only the trial recorded it.
    type, levels, yes, bounds
        Its type, if not as detected; its words, lowest first; or the values that make it "yes", all others
        being "no"; and its lowest and highest possible value.
    horizon
        For a time to an event: how far to look, in the trial's unit.
    current_score, score_name
        Whether each patient's own baseline is a covariate, and its column in a list of patients, if that is
        not the baseline's.
    name, unit, time_point, better, kind, event_free
        Words, which need no new fit. For a time to an event, `name` is the event ("recurrence") and
        `event_free` its absence ("alive and free of recurrence").
    better_word, competing_name
        Words too. For an outcome of two words, the one that is better; it replaces `better`. And the competing
        event, as a noun ("death from another cause").
    landmark
        For a time to an event: only patients still at risk at this time count, on the treatment that they had then.
    """

    trial: OutcomeColumns = OutcomeColumns()
    cohort: OutcomeColumns = OutcomeColumns()
    trial_only: bool = False
    type: OutcomeType | None = None
    levels: tuple[str, ...] = ()
    yes: tuple[str, ...] = ()
    bounds: tuple[float, float] | None = None
    horizon: float | None = None
    current_score: bool = False
    score_name: str | None = None
    name: str = ""
    unit: str = ""
    time_point: str = ""
    better: Better | None = None
    kind: Kind = "benefit"
    event_free: str = ""
    better_word: str = ""
    competing_name: str = ""
    landmark: float | None = None

    def __post_init__(self) -> None:
        tidy(self, better_word=label_text)
        tidy(self, levels=texts, yes=texts, horizon=float, landmark=float, bounds=lambda ends: tuple(map(float, ends)))

    def columns(self, side: Side) -> OutcomeColumns:
        if side == "trial":
            return self.trial
        return OutcomeColumns() if self.trial_only else self.cohort

    @property
    def is_time_to_event(self) -> bool:
        return self.horizon is not None or any(self.columns(side).event for side in SIDES)

    @property
    def measure(self) -> str:
        """What the trial's file calls it: the value that picks its rows, or else its column."""
        return " ".join(value for _, values in self.trial.keep for value in values) or self.trial.column or ""

    @property
    def score_covariate(self) -> str:
        """The name of the current score among the covariates."""
        baseline = None if self.trial.keep else self.trial.baseline or self.columns("cohort").baseline
        return self.score_name or baseline or f"current {self.measure}"


@dataclass(frozen=True)
class ColumnSetup:
    """What has been said of one of the trial's columns, be it a covariate, in a rule or an outcome.

    Attributes
    ----------
    cohort
        For a covariate, the cohort's column, if it has another name.
    categorical
        Its numbers are codes. A column of two values needs no such mark.
    label, names
        Words, which need no new fit: its name on screen, and (code, name), as ("1", "Male").
    """

    name: str
    cohort: str | None = None
    categorical: bool = False
    label: str = ""
    names: tuple[tuple[str, str], ...] = ()

    def __post_init__(self) -> None:
        tidy(self, names=_pairs(str))
