"""From a published trial's own file, split in two, to the patient view. Look-alikes stand in where those are absent."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from playwright.sync_api import expect

from och_core import load
from tests.browser.guided import Guide

RAW = Path(__file__).parents[3] / "shared" / "trials" / "raw"
MOST_CLICKS, SIZE = 12, 120
COUNT_CLICKS = "window.clicks = 0; addEventListener('pointerdown', () => window.clicks++, true)"


def like_trial_16(rng, treated):
    before = rng.integers(18, 40, SIZE)
    return {
        "ID": np.arange(SIZE) + 1,
        "Group": treated,
        "Age": rng.integers(24, 68, SIZE),
        "Sex": rng.integers(1, 3, SIZE),
        "BDI_pre": before,
        "BDI_post": (0.6 * before + 8 - 8 * treated + rng.normal(0, 3, SIZE)).round(),
        "BAI_pre": rng.integers(3, 30, SIZE),
        "BAI_post": rng.integers(1, 25, SIZE),
    }


def like_trial_28(rng, treated):
    score, mass = rng.uniform(1, 6, SIZE).round(1), rng.normal(26, 4, SIZE).round(1)
    return {
        "TrtContr": np.where(treated, "Intervention", "Control"),
        "SEX": rng.choice(["Female", "Male"], SIZE),
        "BMI": mass,
        "FUBMI": (mass + rng.normal(0, 1, SIZE)).round(1),
        "TotalScoreA": score,
        "FUTotalScoreA": (score + 2 * treated + rng.uniform(0, 2, SIZE)).round(1),
    }


def like_trial_40(rng, treated):
    time = rng.gamma(9, np.where(treated, 5, 3)).round(1)
    return {
        "age": rng.integers(20, 78, SIZE),
        "gender": rng.integers(0, 2, SIZE),
        "BMI": rng.normal(42, 5, SIZE).round(1),
        "Randomization": treated,
        "attempt1_time": (0.8 * time).round(1),
        "total_intubation_time": time,
    }


def halves(name, look_alike, folder):
    """The trial's table, and its odd and even rows as two files of the same format, with the same labels."""
    suffix, labels = Path(name).suffix, {}
    if not (RAW / name).exists():
        rng = np.random.default_rng(0)
        table = pd.DataFrame(look_alike(rng, rng.integers(0, 2, SIZE)))
    elif suffix == ".sav":
        table, meta = pyreadstat.read_sav(RAW / name)
        labels = {"column_labels": meta.column_labels, "variable_value_labels": meta.variable_value_labels}
    else:
        table = pd.read_csv(RAW / name) if suffix == ".csv" else pd.read_excel(RAW / name, engine="calamine")
    files = []
    for start, side in enumerate(("trial", "cohort")):
        half, path = table.iloc[start::2], folder / f"{side}{suffix}"
        if suffix == ".sav":
            pyreadstat.write_sav(half, path, **labels)
        else:
            (half.to_csv if suffix == ".csv" else half.to_excel)(path, index=False)
        files.append((path.name, path.read_bytes()))
    return table.replace(labels.get("variable_value_labels", {})), files


def coefficient(table, treated, outcome, baseline=None):
    rows = table.assign(one=1.0, treated=1.0 * treated)[["treated", "one", *filter(None, [baseline]), outcome]].dropna()
    return np.linalg.lstsq(rows.iloc[:, :-1].astype(float), rows[outcome].astype(float), rcond=None)[0][0]


def exercise(guide, table):
    if (RAW / "trial_16.xlsx").exists():
        guide.offer("Group")  # Its odd rows split 16 to 8, which is too uneven for a guess.
    guide.name("Name of the control arm", "waiting", "exercise")
    guide.next()
    guide.offer("BDI_post")
    guide.visitor.pick("Lower")
    guide.next()
    guide.name("Sex: 1 stands for", "Male", "Female")
    return coefficient(table, table["Group"] == 1, "BDI_post", "BDI_pre"), "exercise"


def education(guide, table):
    guide.name("Name of the treated arm", "education")
    guide.next()
    guide.offer("FUTotalScoreA")
    guide.visitor.pick("Higher")
    guide.next()
    return coefficient(table, table["TrtContr"] != "Control", "FUTotalScoreA", "TotalScoreA"), "education"


def laryngoscope(guide, table):
    guide.value("Trial: control", "0")  # It was guessed, and this confirms it.
    guide.name("Name of the control arm", "standard", "video")
    guide.next()
    guide.column("Trial: outcome after", "total_intubation_time")
    guide.visitor.pick("Lower")
    guide.next()
    guide.name("gender: 0 stands for", "Female", "Male")
    return coefficient(table, table["Randomization"] == 1, "total_intubation_time"), "video"


@pytest.mark.parametrize(
    ("name", "look_alike", "choose"),
    [
        ("trial_16.xlsx", like_trial_16, exercise),
        ("trial_28.sav", like_trial_28, education),
        ("trial_40.csv", like_trial_40, laryngoscope),
    ],
)
def test_a_raw_file_reaches_the_patient_in_a_few_clicks(visitor, tmp_path, name, look_alike, choose):
    table, files = halves(name, look_alike, tmp_path)
    guide = Guide(visitor).load(*files)
    visitor.page.evaluate(COUNT_CLICKS)
    guide.next()
    plain_effect, treated = choose(guide, table)
    guide.next()
    guide.next()
    expect(visitor.page.locator(".och-read-back")).to_contain_text(f"{treated.capitalize()} against")
    headline = guide.fit().locator(".headline")
    assert 0 < visitor.page.evaluate("window.clicks") <= MOST_CLICKS
    assert max(guide.heights) <= visitor.page.viewport_size["height"]

    model = load(visitor.download("Save the study"))
    patient = model.profile.typical_patient()
    assert np.sign(model.effect(patient)[0]) == np.sign(plain_effect)
    # Half of a small trial may have nobody like the typical patient in one arm. No figure is then the headline.
    is_covered = model.eligibility(patient)[0].status != "unsupported"
    way, arm = "higher" if plain_effect > 0 else "lower", re.escape(treated)
    direction = re.compile(rf"{arm} (does|may be) .* {way}[,.]|{way} on {arm}", re.IGNORECASE | re.DOTALL)
    expect(headline).to_contain_text(direction if is_covered else "no reliable answer")


def test_next_is_heard_although_the_choice_just_before_it_changes_its_look(visitor, clinic):
    guide = Guide(visitor).load(*clinic.tables())
    guide.step("Outcomes")
    lower = visitor.page.get_by_test_id("stRadio").get_by_text("Lower", exact=True)
    onward = visitor.page.get_by_role("button", name="Next: ").element_handle()
    lower.evaluate("(lower, onward) => { lower.click(); setTimeout(() => onward.click()); }", onward)
    guide.arrive("Patient details")
    guide.step("Outcomes")
    expect(visitor.page.get_by_role("radio", name="Lower")).to_be_checked()
