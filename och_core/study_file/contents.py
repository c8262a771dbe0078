"""What a study file holds. A change to any dataclass below `Contents` is a change of format."""

from dataclasses import dataclass

from och_core.checks.evidence import Evidence
from och_core.model import Model
from och_core.paper.model import PaperModel
from och_core.robust.basis import Basis
from och_core.robust.calibration import Calibration
from och_core.robust.mixture import Mixture
from och_core.robust.model import RobustModel
from och_core.study.profile import Profile
from och_core.study.study import Sample


@dataclass(frozen=True)
class Contents:
    """The recommended method's fit and, only for the paper's methods, the `rows` of trial and cohort."""

    method: str
    profile: Profile
    basis: Basis
    calibration: Calibration
    mixture: Mixture
    evidence: Evidence
    rows: tuple[Sample, Sample] | None

    @classmethod
    def of(cls, model: Model) -> "Contents":
        robust, rows = (
            (model.companion, (model.trial, model.cohort)) if isinstance(model, PaperModel) else (model, None)
        )
        if not isinstance(robust, RobustModel):
            raise TypeError(f"A {type(model).__name__} has no study file format.")
        return cls(model.method, model.profile, robust.basis, robust.calibration, robust.mixture, robust.evidence, rows)

    def model(self) -> Model:
        robust = RobustModel(self.profile, self.basis, self.calibration, self.mixture, self.evidence)
        return robust if self.rows is None else PaperModel(self.method, self.profile, *self.rows, companion=robust)
