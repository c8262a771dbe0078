import shlex
import sys
from types import SimpleNamespace

import pytest

from dashboard import cli


@pytest.fixture
def och(clinic, patients, tmp_path, monkeypatch, capfd):
    """Run the command in a folder with a trial, a cohort and some patients. Serving is only recorded."""
    trial, cohort = clinic.tables()
    trial.to_csv(tmp_path / "trial.csv", index=False)
    cohort.to_excel(tmp_path / "registry.xlsx", index=False)
    patients.to_csv(tmp_path / "patients.csv", index=False)
    monkeypatch.chdir(tmp_path)

    def run(command):
        served = []
        monkeypatch.setattr(cli.server, "serve", lambda *arguments: served.extend(arguments))
        monkeypatch.setattr(sys, "argv", ["och", *shlex.split(command)])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        out, err = capfd.readouterr()
        return SimpleNamespace(code=stop.value.code, out=out, err=err, served=served)

    return run
