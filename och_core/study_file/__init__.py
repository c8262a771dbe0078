"""Study files (.och): a fitted model with its labels, rules and checks, as data only."""

from och_core.study_file.archive import (
    PATIENTS_WARNING,
    fingerprint,
    holds_patients,
    load,
    save,
    to_bytes,
    write_atomically,
)

__all__ = ["PATIENTS_WARNING", "fingerprint", "holds_patients", "load", "save", "to_bytes", "write_atomically"]
