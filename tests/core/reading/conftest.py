import io
from pathlib import Path

import openpyxl
import pytest

SAMPLES = Path(__file__).resolve().parents[4] / "shared" / "formats"


@pytest.fixture
def samples():
    if not SAMPLES.is_dir():
        pytest.skip("The public sample files are absent.")
    return SAMPLES


@pytest.fixture(scope="session")
def xlsx():
    """Write ``sheet=rows`` as a workbook; `edit` may change it before it is saved."""

    def write(edit=None, **sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(workbook)
        stream = io.BytesIO()
        workbook.save(stream)
        return stream.getvalue()

    return write
