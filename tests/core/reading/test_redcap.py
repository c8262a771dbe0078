import pytest

from och_core.reading import read_file, read_table

RAW = "record_id,redcap_event_name,age,score,race___1,race___2,pain___1,pain___2\n"
LABELLED = "Record ID,Event Name,Age,Score,Race (choice=A),Race (choice=B),Pain (choice=Arm),Pain (choice=Leg)\n"
ROWS = """\
1,baseline,50,10,{on},{off},{on},{off}
1,week_12,,12,{absent},{absent},{off},{on}
2,baseline,,11,{off},{on},{on},{off}
2,week_12,,,{absent},{absent},{off},{off}
3,baseline,70,,{off},{off},{off},{off}
"""


@pytest.mark.parametrize(
    ("header", "on", "off", "absent"),
    [
        (RAW, 1, 0, ""),
        (RAW, 1, 0, 0),
        (LABELLED, "Checked", "Unchecked", ""),
        (LABELLED, "Checked", "Unchecked", "Unchecked"),
    ],
)
def test_only_what_is_asked_once_is_carried_down(header, on, off, absent):
    reading = read_file((header + ROWS.format(on=on, off=off, absent=absent)).encode())
    age, score, race_a, race_b, pain_arm, _ = reading.table.iloc[:, 2:].fillna(-1).to_dict("list").values()
    assert age == [50, 50, -1, -1, 70]
    assert score == [10, 12, 11, -1, -1]
    assert (race_a, race_b) == ([on, on, off, off, off], [off, off, on, on, off])
    assert pain_arm == [on, off, on, off, off]
    assert "first row" in reading.changes[-1]


def test_a_box_unticked_at_one_event_and_absent_at_another_is_a_repeated_measure():
    content = b"record_id,redcap_event_name,pain___1\n1,baseline,1\n1,call,\n1,week_12,0\n"
    assert read_table(content)["pain___1"].fillna(-1).tolist() == [1, -1, 0]


def test_other_long_tables_are_left_alone():
    assert read_table(b"id,visit,age\n1,0,50\n1,1,\n")["age"].isna().tolist() == [False, True]


def test_public_longitudinal_export(samples):
    table = read_table(samples / "redcap_longitudinal_raw.csv")
    first_patient = table[table["study_id"] == 100]
    assert first_patient["age"].tolist() == [31] * 6
    assert first_patient["gym___0"].tolist() == [1] * 6
    assert first_patient["vld1"].count() == 2


def test_public_simple_export(samples):
    reading = read_file(samples / "redcap_simple_raw.csv")
    assert reading.table.shape == (5, 17)
    assert reading.table["comments"][0] == "first line\nsecond line, with a comma"
    assert reading.questions == ()
