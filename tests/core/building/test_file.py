"""Saving a set-up, opening it, and using it on a later export."""

import re
import tomllib
from dataclasses import replace
from functools import reduce
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from och_core import InputError, InputWarning, PublishedTrial, Result, Rule, Setup
from och_core.domain.rules import OPERATORS, Condition
from och_core.setup import ColumnSetup, FileSetup, OutcomeColumns, OutcomeSetup, Place, ReadSetup, Recode, SetupError
from och_core.setup.amendments import amended, amendments
from och_core.setup.toml_file import VERSION

ROOT = Path(__file__).parents[3]
pytestmark = pytest.mark.filterwarnings("error::och_core.InputWarning")
seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)

text, number = st.text(max_size=6), st.floats(-1e9, 1e9) | st.integers(-9, 9)
texts, maybe = st.lists(text, max_size=3), st.none() | text
by_column = st.dictionaries(text, texts, max_size=2)
files = st.builds(
    FileSetup,
    treatment=maybe,
    control=texts,
    before=maybe,
    keep=by_column,
    recode=st.lists(st.builds(Recode, text, text, maybe), max_size=2),
    multiply=st.dictionaries(text, number, max_size=2),
    reading=st.builds(
        ReadSetup,
        sheet=maybe,
        header_row=st.none() | st.integers(1, 9),
        answers=st.dictionaries(text, text, max_size=2),
    ),
    seen=by_column,
)
columns = st.builds(
    OutcomeColumns, column=maybe, is_change=st.none() | st.booleans(), keep=by_column, event_values=texts
)
outcomes = st.builds(
    OutcomeSetup, columns, columns, yes=texts, bounds=st.none() | st.tuples(number, number), horizon=st.none() | number
)
conditions = st.builds(Condition, text | st.just("a and b > 1"), st.sampled_from(OPERATORS), text | number)
setups = st.builds(
    Setup,
    files,
    files,
    st.lists(outcomes, min_size=1, max_size=2),
    texts,
    st.lists(st.builds(ColumnSetup, text, maybe, names=st.dictionaries(text, text, max_size=2)), max_size=2),
    st.lists(st.builds(Rule.all_of, st.lists(conditions, min_size=1, max_size=2)), max_size=2),
    arm_names=st.tuples(text, text),
    about=text | st.just('two\n"lines"\r\n\\'),
)


@seeded
@given(setups)
def test_whatever_is_written_reads_back(setup):
    again = Setup.from_toml(setup.to_toml())
    assert (again, again.trial.seen, again.fit_key()) == (setup, setup.trial.seen, setup.fit_key())


JUNK = [
    "1",
    "-1e400",
    "nan",
    "true",
    '""',
    '"x"',
    "[]",
    "[[]]",
    "[1, 2, 3]",
    "{}",
    "{a = 1}",
    "[{}]",
    "1979-05-27",
    "9" * 400,
]


@seeded
@given(setups, st.integers(0, 99), st.sampled_from(JUNK))
def test_any_value_in_any_key_is_read_or_refused_plainly(setup, at, junk):
    lines = setup.to_toml().splitlines()
    at %= len(lines)
    lines[at] = f"{lines[at].partition(' = ')[0]} = {junk}"
    try:
        opened = Setup.from_toml("\n".join(lines))
    except InputError as error:
        assert len(str(error)) < 600
    else:
        assert Setup.from_toml(opened.to_toml()) == opened


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('[trial]\ntreatmnt = "arm"', "unknown key 'trial.treatmnt'. Did you mean 'treatment'?"),
        ('[[outcomes]]\n[[outcomes]]\ntrial.baselin = "x"', "'outcomes[2].trial.baselin'"),
        ('[[outcomes]]\nbetter = "less"', "'outcomes[1].better' is 'less'. Choose one of 'lower'"),
        ('[[outcomes]]\nhorizon = "five"', "'outcomes[1].horizon' must be a number"),
        ("[[outcomes]]\nbounds = [0]", "must be a list of two"),
        ('columns = [{ label = "Age" }]', "'columns[1]' lacks the key 'name'"),
        ('rules = ["age over 65"]', "Cannot read the rule 'age over 65'"),
        ('title = "Pain\n', "not valid TOML"),
        ("version = 3", "Update it"),
        ("a = " + "[" * 5_000, "not valid TOML"),
        ("title = 0x" + "f" * 5_000, "not valid TOML"),
        ("rules = ['" + "a and " * 5_000 + "']", "Shorten it"),
        (b"PK\x03\x04\xff", "text in UTF-8"),
    ],
    ids=range(13),
)
def test_a_mistake_in_the_file_is_named(content, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Setup.from_toml(content)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_written_by_hand_needs_no_lists_or_quoted_codes(tmp_path, encoding):
    (tmp_path / "s.toml").write_text(
        'covariates = "âge"\r\n[trial]\r\ncontrol = 0\r\ntreated = [1, 2.0]', encoding, newline=""
    )
    assert Setup.load(tmp_path / "s.toml") == Setup(FileSetup(None, ("0",), ("1", "2")), covariates=("âge",))


AS_TYPED = 'title = "Durée, “l’étude”" # it’s "ours"\ncovariates = ["âge", \'sexe\']\n[trial]\ncontrol = 0\n'


@pytest.mark.parametrize(
    "content",
    [
        AS_TYPED.replace(" = ", "\xa0=\u202f").replace("\n[", "\n\xa0\u200b[").encode(),
        AS_TYPED.replace("\n", "\r").encode(),
        AS_TYPED.replace("\n", "\r").encode("mac_roman"),
        AS_TYPED.replace("\n", "\r\n").replace("control ", "control\xa0").encode("cp1252"),
        AS_TYPED.replace('"âge"', "“âge”").replace("'sexe'", "‘sexe’").encode(),
        AS_TYPED.encode("utf-16-le"),
        f"```toml\n{AS_TYPED}```\n",
    ],
    ids=[
        "no-break spaces",
        "old Mac line ends",
        "old Mac encoding",
        "cp1252",
        "curly quotes",
        "unmarked UTF-16",
        "fence",
    ],
)
def test_a_file_opens_as_editors_save_it(content):
    expected = Setup(FileSetup(control=("0",)), covariates=("âge", "sexe"), title="Durée, “l’étude”")
    assert Setup.from_toml(content) == expected


def test_a_number_may_be_in_quotes():
    assert Setup.from_toml('outcomes = [{ horizon = "365.5" }]').outcomes[0].horizon == 365.5


def test_version_1_opens_unchanged():
    saved = (ROOT / "tests" / "data" / "setup-version-1.toml").read_text(encoding="utf-8")
    setup = Setup.from_toml(saved)
    assert (setup.trial.treated, setup.outcomes[1].yes, setup.adjust_for) == (("Low dose", "High dose"), ("2", "3"), ())
    assert tomllib.loads(setup.to_toml()) == tomllib.loads(saved) | {"version": VERSION}


def test_version_2_opens_unchanged():
    saved = (ROOT / "tests" / "data" / "setup-version-2.toml").read_text(encoding="utf-8")
    setup = Setup.from_toml(saved)
    assert (setup.adjust_for, setup.outcomes[0].cohort.competing_values) == (("frailty", "albumin"), ("2",))
    assert setup.published.result("days") == Result(hazard_ratio=(0.75, 0.64, 0.89))
    assert tomllib.loads(setup.to_toml()) == tomllib.loads(saved) | {"version": VERSION}


def test_a_paper_may_be_empty_or_written_with_numbers():
    assert Setup.from_toml(Setup(published=PublishedTrial()).to_toml()).published == PublishedTrial()
    written = """[published]
    patients = [150, 150]
    baseline = { age = [54.2, 8.1], sex = { F = 0.52 } }
    results.score = { means = [[12.9, 6.1], [9.8, 5.8]], difference = [-3.0, -4.2, -1.8] }"""
    result = Result(means=((12.9, 6.1), (9.8, 5.8)), difference=(-3.0, -4.2, -1.8))
    paper = PublishedTrial((150, 150), {"age": (54.2, 8.1), "sex": {"F": 0.52}}, {"score": result})
    assert Setup.from_toml(written).published == paper


@settings(seeded, max_examples=15, phases=[Phase.generate])
@given(setups, setups)
def test_any_change_can_be_typed(old, new):
    old, new = (replace(one, columns={c.name: c for c in one.columns}.values()) for one in (old, new))
    assert amendments(reduce(amended, amendments(old, new), old), new) == []


@pytest.mark.parametrize(("column", "is_asked"), [("note", False), ("sex", True)])
def test_an_encoding_is_asked_about_only_where_it_matters(setup, tables, tmp_path, column, is_asked):
    paths = [tmp_path / name for name in ("trial.csv", "cohort.csv")]
    for table, path in zip(tables, paths, strict=True):
        table.assign(**{column: table["sex"].map({"F": "žena", "M": "muž ř"})}).to_csv(
            path, index=False, encoding="cp1250"
        )
    assert any("alphabet" in issue.text for issue in setup.review(*paths).issues) == is_asked


def test_a_file_that_is_not_there_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.toml"):
        Setup.load(tmp_path / "nowhere.toml")


def test_a_set_up_holds_no_patients_values(clinic, tables):
    named = [table.assign(id=[f"patient-{n}" for n in table.index]) for table in tables]
    saved = clinic.study(*named, patient="id", current_score=True).setup.to_toml()
    assert "patient-" not in saved
    assert set(re.findall(r"\d+", saved)) == {"2", "0", "12"}  # The version, week_0 and week_12.


def test_next_quarters_export_needs_no_choices(clinic, clean, same_rows, tmp_path):
    clean.setup.save(tmp_path / "setup.toml")
    later = [table.assign(note="new column").iloc[:, ::-1] for table in clinic.tables(seed=5)]
    study = Setup.load(tmp_path / "setup.toml").study(*later)
    assert same_rows(study, clinic.study(*later))
    assert study.warnings == ()


def with_new(table, column, value):
    return table.assign(**{column: table[column].mask(table.index < 30, value)})


@pytest.mark.parametrize(("column", "value"), [("sex", "X"), ("arm", "Drug XR")])
def test_a_new_category_is_reported(clean, tables, answering, column, value):
    later = tables[0], with_new(tables[1], column, value)
    saved = Setup.from_toml(clean.setup.to_toml())
    with pytest.warns(InputWarning, match=f"The cohort's '{column}' has the value '{value}', which it did not have"):
        saved.study(*later)
    assert "did not have" not in " ".join(answering(saved, later, "did not have", "It").study(*later).warnings)


def test_a_third_code_does_not_turn_a_choice_into_an_amount(setup, tables):
    trial, cohort = (table.assign(sex=1 + (table["sex"] == "M")) for table in tables)
    with pytest.warns(InputWarning, match="'sex' has the value '3'"):
        study = setup.study(trial, cohort).setup.study(trial, with_new(cohort, "sex", 3))
    assert study.profile.covariates[1].levels == ("1", "2", "3")


def test_a_new_level_is_never_counted_as_no(clinic, tables):
    trial, cohort = (table.assign(week_12=table.index % 4) for table in tables)
    saved = clinic.study(trial, cohort, baseline=None, outcome_yes=[2, 3]).setup
    with pytest.raises(SetupError, match="'week_12' has the value '4'"):
        saved.study(trial, with_new(cohort, "week_12", 4))
    assert saved.with_outcome(0, yes=[2, 3, 4]).study(trial, with_new(cohort, "week_12", 4)).warnings == ()


@pytest.mark.parametrize(("side", "column"), [(0, "week_0"), (1, "age"), (1, "arm")])
def test_a_missing_column_is_reported_and_not_guessed(clean, tables, side, column):
    later = list(tables)
    later[side] = later[side].rename(columns={column: f"{column}_v2"})
    with pytest.raises(SetupError, match=f"has no column '{column}'") as refusal:
        clean.setup.study(*later)
    assert replace(refusal.value.issue.place, control="file", outcome=None, column=None) == Place(
        "file", ("trial", "cohort")[side]
    )


def test_the_manuals_set_up_makes_a_study(tables):
    manual = (ROOT / "docs" / "setup.md").read_text(encoding="utf-8")
    setup = Setup.from_toml(re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)[0])
    trial, cohort = (table.assign(sex=1 + (table["sex"] == "M")) for table in tables)
    doses = trial["arm"].replace("Drug", "Low dose").mask(trial.index % 9 == 0, "High dose")
    visits = cohort.assign(id=cohort.index, rx=1 * (cohort["arm"] == "Drug"), PARAMCD="PAIN").melt(
        ["id", "age", "sex", "rx", "PARAMCD"], ["week_0", "week_12"], "visit", "AVAL"
    )
    review = setup.review(trial.assign(arm=doses, rash=trial.index % 4), visits.rename(columns={"age": "AgeYears"}))
    assert review.issues == ()
    assert (len(review.study.cohort), review.study.others[0].unadjusted.control.mean > 0) == (len(cohort), True)


@pytest.mark.parametrize("folder", sorted((ROOT / "assets" / "examples").iterdir()), ids=lambda folder: folder.name)
def test_each_example_is_complete_and_leaves_no_question(folder):
    review = Setup.load(folder / "setup.toml").review(folder / "trial.csv", folder / "cohort.csv")
    assert [issue.text for issue in review.issues if issue.severity != "warning"] == []
