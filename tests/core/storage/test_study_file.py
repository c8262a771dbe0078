import hashlib
import io
import json
import os
import zipfile
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from och_core import Goal, InputError, Model, PrivacyWarning, Setup, fit, load
from och_core.storage.archive import pack

DATA = Path(__file__).parents[2] / "data"


def numbers(model, patients):
    answer = model.answer(patients, Goal("at most", 28))
    return np.concatenate([np.ravel(part) for part in (answer.effect, answer.chances, answer.densities.components)])


def members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", compression, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()


def test_a_reopened_model_is_identical(model, patients, tmp_path):
    model.save(tmp_path / "study.och")
    reopened = load(tmp_path / "study.och")
    np.testing.assert_array_equal(numbers(reopened, patients), numbers(model, patients))
    assert reopened.fingerprint == model.fingerprint
    assert Model.to_bytes(reopened) == Model.to_bytes(model)
    assert (reopened.profile.rules, reopened.evidence.hull) == (model.profile.rules, model.evidence.hull)


@pytest.mark.parametrize("method", ["och2", "sdd"])
def test_an_exact_method_warns_that_it_saves_patients(clinic, patients, tmp_path, method):
    model = fit(clinic.study(*clinic.tables(cohort_size=200)), method)
    with pytest.warns(PrivacyWarning, match="each patient's covariates"):
        model.save(tmp_path / "study.och")
    np.testing.assert_array_equal(numbers(load(tmp_path / "study.och"), patients), numbers(model, patients))


@pytest.mark.parametrize(("method", "has_rows"), [("robust", False), ("och2", True)])
def test_what_a_file_holds_of_patients(clinic, method, has_rows):
    tables = clinic.tables(cohort_size=333)
    trial, cohort = (t.assign(mrn=[f"MRN{i}" for i in t.index], surname="Unusedname") for t in tables)
    files = members(Model.to_bytes(fit(clinic.study(trial, cohort, patient="mrn"), method)))
    everything = b"".join(files.values())
    assert b"MRN" not in everything and b"surname" not in everything and b"Unusedname" not in everything
    arrays = [np.load(io.BytesIO(content)) for name, content in files.items() if name.endswith(".npy")]
    assert any(len(cohort) in array.shape for array in arrays) == has_rows
    assert np.isin(cohort["week_12"], np.concatenate([a.ravel() for a in arrays])).mean().round() == has_rows


@pytest.mark.parametrize("method", ["robust", "och2"])
def test_a_version_1_file_still_gives_its_answers(patients, method):
    expected = json.loads((DATA / "version-1.json").read_text(encoding="utf-8"))[method]
    model = load(DATA / f"version-1-{method}.och")
    answer = model.answer(patients, Goal("at most", 28))
    np.testing.assert_allclose(answer.effect, expected["effect"], atol=1e-6)
    np.testing.assert_allclose(answer.chances, expected["chances"], atol=1e-6)
    assert model.fingerprint == expected["fingerprint"]
    assert model.profile.describe_rule(model.profile.rules[0]) == "age above 60"
    assert model.evidence.hull.verdict == expected["hull"]
    assert model.is_outdated and "Fitting it again would improve" in model.notes[-1]
    assert Model.to_bytes(model) == (DATA / f"version-1-{method}.och").read_bytes()

    reworded = load(Model.to_bytes(model.reworded(replace(Setup.from_profile(model.profile), title="Another"))))
    assert (reworded.profile.title, reworded.is_outdated) == ("Another", True)
    np.testing.assert_array_equal(numbers(reworded, patients), numbers(model, patients))


def test_a_version_2_file_still_gives_every_outcomes_answers(patients):
    expected, model = json.loads((DATA / "version-2.json").read_text(encoding="utf-8")), load(DATA / "version-2.och")
    patients = patients.assign(week_0=30, age=patients["age"].mask(patients.index == 1))
    assert model.fingerprint == expected["fingerprint"]
    assert [outcome.name for outcome in model.setup.outcomes] == list(expected["effects"])
    for outcome, effect in zip(model.outcomes, expected["effects"].values(), strict=True):
        np.testing.assert_allclose(outcome.effect_estimate(patients), effect, atol=1e-6)
    pain, relapse = model.outcomes[0], model.outcomes[3]
    np.testing.assert_allclose(pain.answer(patients, Goal("at most", 28)).chances, expected["chances"], atol=1e-6)
    np.testing.assert_allclose(relapse.survival(patients).time_gained, expected["time_gained"], rtol=1e-6)
    assert [outcome.evidence.hull.verdict for outcome in (pain, relapse)] == expected["hull"]
    assert model.is_outdated and model.to_bytes() == (DATA / "version-2.och").read_bytes()
    assert model.verdict(patients).confirmed.tolist() == [False, False, True, True, True]


@pytest.mark.parametrize("trial", ["rows", "paper"])
def test_a_version_3_file_still_gives_its_answers_and_verdicts(patients, trial):
    expected = json.loads((DATA / "version-3.json").read_text(encoding="utf-8"))[trial]
    model = load(DATA / f"version-3-{trial}.och")
    assert model.fingerprint == expected["fingerprint"] and (model.setup.published is None) == (trial == "rows")
    np.testing.assert_allclose(
        [each.effect_estimate(patients) for each in model.outcomes], expected["effects"], atol=1e-6
    )
    assert [each.verdict(patients).confirmed.tolist() for each in model.outcomes] == expected["confirmed"]
    np.testing.assert_allclose(model.outcomes[-1].survival(patients, [730]).competing, expected["competing"], atol=1e-6)


def edited(old, new):
    def edit(content):
        files = members(content)
        return zipped(files | {"study.json": files["study.json"].replace(old, new)})

    return edit


def with_pickle(content):
    stream = io.BytesIO()
    np.save(stream, np.array([{"not": "numbers"}]), allow_pickle=True)
    return zipped(members(content) | {"arrays/0.npy": stream.getvalue()})


def signed_again(change):
    """A file whose digest is right, so that the damage gets as far as the model."""

    def edit(content):
        files = members(content)
        manifest = json.loads(files["study.json"])
        change(manifest["study"]["outcomes"][0])
        digest = hashlib.sha256(json.dumps(manifest["study"], sort_keys=True).encode())
        for number in range(len(files) - 1):
            array = np.load(io.BytesIO(files[f"arrays/{number}.npy"]))
            digest.update(repr(array.shape).encode() + array.tobytes())
        return zipped(files | {"study.json": json.dumps(manifest | {"sha256": digest.hexdigest()})})

    return edit


def test_the_digest_is_as_documented(model):
    retitled = signed_again(lambda outcome: outcome["profile"].update(title="Another"))
    assert load(retitled(Model.to_bytes(model))).profile.title == "Another"


SPOILED = {
    "unknown key": (signed_again(lambda outcome: outcome.update(extra=1)), "damaged"),
    "no fit": (signed_again(lambda outcome: outcome.update(robust=None)), "damaged"),
    "half a character": (signed_again(lambda outcome: outcome["profile"].update(title="\ud800")), "damaged"),
    "endless slider": (signed_again(lambda outcome: outcome["profile"]["spans"][0].update(step=1e-320)), "damaged"),
    "array's header": (lambda content: zipped(members(content) | {"arrays/0.npy": b"\x93NUMPY\1\0\2\0{'"}), "damaged"),
    "unbounded compression": (lambda content: zipped(members(content), zipfile.ZIP_BZIP2), "not a study file"),
    "cut short": (lambda content: content[: len(content) // 2], "damaged"),
    "flipped byte": (lambda content: content[:9000] + bytes([content[9000] ^ 1]) + content[9001:], "damaged"),
    "edited": (edited(b'"Drug"', b'"Other"'), "damaged"),
    "pickle": (with_pickle, "damaged"),
    "newer": (edited(b'"version": 3', b'"version": 4'), "newer release.*Upgrade"),
    "empty": (lambda content: b"", "not a study file"),
    "a table": (lambda content: b"age,sex\n50,F\n", "not a study file"),
    "another archive": (lambda content: zipped({"sheet.xml": b""}), "not a study file"),
    "oversized": (lambda content: zipped(members(content) | {"extra": bytes(201 * 1024**2)}), "200 MB"),
}


@pytest.mark.parametrize(("spoil", "message"), SPOILED.values(), ids=SPOILED)
def test_a_bad_file_is_refused(model, spoil, message):
    with pytest.raises(InputError, match=message):
        load(spoil(Model.to_bytes(model)))


def test_a_file_whose_levels_lack_their_names_is_refused():
    contents = load(DATA / "version-2.och").outcomes[1].contents
    (outcome,) = contents.outcomes
    profile = replace(outcome.profile, scale=replace(outcome.profile.scale, level_names=()))
    with pytest.raises(InputError, match="damaged"):
        load(pack(replace(contents, outcomes=(replace(outcome, profile=profile),))))


def test_a_failed_save_leaves_the_old_file(model, tmp_path, monkeypatch):
    def disk_full(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "study.och"
    path.write_bytes(b"the old study")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        model.save(path)
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"the old study")]


def test_a_file_is_drafted_as_an_ordinary_sibling(model, tmp_path, monkeypatch):
    """A draft from `tempfile`, or in a folder from it, is private to its owner, and stays so when renamed."""
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.extend(path.is_file() for path in tmp_path.iterdir()))
    model.save(tmp_path / "study.och")
    (tmp_path / "ordinary").touch()
    assert seen == [True]
    assert (tmp_path / "study.och").stat().st_mode == (tmp_path / "ordinary").stat().st_mode


def test_a_lack_of_memory_is_not_called_damage(model, monkeypatch):
    monkeypatch.setattr("och_core.storage.archive.decode", Mock(side_effect=MemoryError))
    with pytest.raises(InputError, match="more memory than is free"):
        load(model.to_bytes())


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere\.och"):
        load(tmp_path / "nowhere.och")
