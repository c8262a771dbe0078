import pytest
from streamlit.testing.v1 import AppTest

from dashboard.examples import EXAMPLES
from dashboard.launch import Launch
from dashboard.session import OWN, Session
from dashboard.wording.lessons import PARTS
from och_core import METHODS, Rule

PAGES = ("data", "exclusions", "fitting", "evidence", "patient_list")


def page(name, session):
    script = f"from dashboard.views import common, {name}\nwith common.guarded():\n    {name}.show()"
    app = AppTest.from_string(script, default_timeout=120)
    app.session_state["session"] = session
    return app.run()


def texts(elements):
    return " ".join(element.value for element in elements).replace("\\", "").replace("\u2060", "")


def labelled(widgets, label):
    return next(widget for widget in widgets if label in widget.label.replace("\\", ""))


def own(trial, cohort):
    session = Session(Launch(), active=OWN)
    for side, table in (("trial", trial), ("cohort", cohort)):
        session.workspace.slots[side].take(f"{side}.csv", table.to_csv(index=False).encode())
    session.workspace.files_changed()
    session.workspace.choices.better = "lower"
    return session


@pytest.mark.parametrize("example", EXAMPLES)
def test_every_page_shows_an_example_and_looking_changes_nothing(example):
    session = Session(Launch(), active=example)
    for name in PAGES:
        app = page(name, session)
        assert not app.exception and "went wrong" not in texts(app.error)
        assert session.workspace.current
    assert len(page("evidence", session).get("plotly_chart")) == 5


@pytest.mark.parametrize("name", [*PAGES[1:], "patient"])
def test_a_page_that_is_reached_too_early_points_the_way(name):
    assert page(name, Session(Launch(), active=OWN)).button[0].label == "Go to Data"


def test_a_missing_code_is_put_to_the_user(clinic):
    trial, cohort = clinic.tables()
    cohort.loc[:9, "age"] = 999
    session = own(trial, cohort)
    app = page("data", session)
    assert "open questions" in texts(app.error)
    labelled(app.radio, "999").set_value("missing").run()
    assert not app.error
    assert sum(session.workspace.study().profile.cohort_flow.missing_covariate) == 10


def test_labels_that_differ_are_matched_in_drop_downs(clinic):
    trial, cohort = clinic.tables()
    session = own(trial, cohort.replace({"F": "woman", "M": "man"}))
    app = page("data", session)
    assert "labelled differently" in texts(app.error)
    labelled(app.selectbox, "'woman'").set_value("F").run()
    labelled(app.selectbox, "'man'").set_value("M").run()
    assert not app.error and not app.warning
    assert session.workspace.study().profile.covariates[1].levels == ("F", "M")


def test_an_outcome_in_words_asks_for_their_order(clinic):
    grades = ["low", "middle", "high"]
    session = own(*(t.drop(columns="week_0").assign(week_12=[grades[i % 3] for i in t.index]) for t in clinic.tables()))
    app = page("data", session)
    assert "order is not known" in texts(app.error)
    labelled(app.multiselect, "lowest to highest").set_value(grades).run()
    assert session.workspace.study().profile.scale.level_names == tuple(grades)


def test_rules_are_suggested_switched_off_and_removed(clinic):
    session = own(*clinic.tables())
    app = page("exclusions", session)
    labelled(app.button, "age above 60").click().run()
    assert session.workspace.rules == [Rule("age", "above", 60)]
    app.toggle[0].set_value(False).run()
    assert (session.workspace.rules, len(session.workspace.criteria)) == ([], 1)
    labelled(app.button, "Remove").click().run()
    assert session.workspace.criteria == []


@pytest.mark.parametrize("rule", [Rule("sex", "is", "M"), Rule("week_0", "above", 33)])
def test_a_rule_on_another_column_offers_to_make_it_a_covariate(clinic, rule):
    session = own(*clinic.tables())
    del session.workspace.choices.covariates["sex"]
    session.workspace.add_rule(rule)
    app = page("exclusions", session)
    assert "assumption 3" in texts(app.warning)
    labelled(app.button, "Add it as a covariate").click().run()
    assert not app.warning and not app.error
    assert session.workspace.study().turned_away.any()


def test_an_exact_method_warns_before_saving(clinic):
    app = page("fitting", own(*clinic.tables(0, 60, 120)))
    labelled(app.selectbox, "Method").set_value("och2").run()
    labelled(app.button, "Fit the study").click().run()
    assert "each patient's covariates" in texts(app.warning)


def test_a_fault_shows_no_traceback_and_logs_no_data(monkeypatch, caplog):
    def fail(*_):
        raise KeyError("".join(["Mrs ", "Patient"]))

    monkeypatch.setattr("dashboard.views.fitting.weights_in_words", fail)
    app = page("fitting", Session(Launch()))
    assert not app.exception and "went wrong" in texts(app.error)
    assert "KeyError" in caplog.text and "Mrs Patient" not in caplog.text + texts(app.error)


def lesson(part):
    session = Session(Launch())
    session.lessons.part = part
    return page("learn", session)


@pytest.mark.parametrize("part", range(len(PARTS) - 1))
def test_a_lesson_has_one_picture(part):
    app = lesson(part)
    assert not app.error and len(app.get("plotly_chart")) == 1


def test_solving_the_hull_lowers_the_misfit():
    app = lesson(1)
    by_hand = float(app.metric[0].value)
    labelled(app.button, "Let OCH solve it").click().run()
    assert float(app.metric[0].value) < by_hand / 2


@pytest.mark.parametrize(("dial", "value"), [("placebo response", 8.0), ("Sicker", 16.0)])
def test_breaking_the_hull_fires_the_check(dial, value):
    app = lesson(3)
    assert "Passed" in texts(app.success)
    labelled(app.slider, dial).set_value(value).run()
    assert "Failed" in texts(app.error)


def test_the_race_has_every_method(monkeypatch):
    monkeypatch.setattr("dashboard.views.learn._DRAWS", 1)
    app = labelled(lesson(4).button, "Race").click().run()
    assert [method for method in METHODS if f"{method} (" not in app.get("plotly_chart")[0].proto.spec] == []
