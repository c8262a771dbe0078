"""A mangled study file is refused, or else works. For a longer run: ``OCH_FUZZ=2000 pytest`` on this file."""

import io
import json
import os
import random
import zipfile

import numpy as np
import pytest

from och_core import InputError, load
from och_core.patient_list import results_table, to_csv
from och_core.storage.archive import _digest

ARRAY_CHANGES = [np.ravel, np.negative, np.zeros_like, lambda a: a * np.nan, lambda a: np.atleast_1d(a)[1:]]


def places(node):
    """Each container with one of its keys."""
    keys = node if isinstance(node, dict) else range(min(len(node), 2)) if isinstance(node, list) else ()
    for key in keys:
        yield node, key
        yield from places(node[key])


def replacements(value):
    if isinstance(value, int | float):
        return [0, -1, 10**9, 1e308, 1e-320, float("nan"), not value]
    if isinstance(value, list):
        return [[], value[1:], value * 2, value[::-1]]
    return ["", "x" * 9_999, "\ud800", {}]


def mangled(content, draw):
    """With a checksum that fits, which would otherwise catch nearly every change."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        manifest = json.loads(archive.read("study.json"))
        arrays = [np.load(io.BytesIO(archive.read(f"arrays/{j}.npy"))) for j in range(len(archive.namelist()) - 1)]
    target, victim = draw.choice(["field"] * 4 + ["array", "header"]), draw.randrange(len(arrays))
    if target == "field":
        node, key = draw.choice(list(places(manifest["study"])))
        node[key] = draw.choice([None, *replacements(node[key])])
    elif target == "array":
        arrays[victim] = np.asarray(draw.choice(ARRAY_CHANGES)(arrays[victim]))
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("study.json", json.dumps(manifest | {"sha256": _digest(manifest["study"], arrays)}))
        for j, array in enumerate(arrays):
            np.save(member := io.BytesIO(), array)
            if target == "header" and j == victim:
                member.getbuffer()[draw.randrange(6, 70)] = draw.choice(b"('\"{[\\\n\0 #")
            archive.writestr(f"arrays/{j}.npy", member.getvalue())
    return stream.getvalue()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # Absurd numbers may overflow.
def test_mangled_study_files(model):
    content, opened = model.to_bytes(), 0
    attempts = int(os.environ.get("OCH_FUZZ", 40))
    for seed in range(attempts):
        try:
            study = load(mangled(content, random.Random(seed)))
        except InputError:
            continue
        opened += 1
        try:
            patient = study.sliders.typical_patient()
            assert np.isfinite(study.effect(patient)).all()
            assert to_csv(results_table(study, patient))
            assert load(study.to_bytes()).method == study.method
        except Exception as error:
            error.add_note(f"Seed {seed}")
            raise
    assert 0 < opened < attempts
