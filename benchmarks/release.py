"""The last release, to show that nothing has become slower."""

import io
import subprocess
import tarfile
from pathlib import Path

RELEASE = "2ea989a"
ROOT = Path(__file__).resolve().parents[1]


def checked_out(release: str, folder: Path) -> Path:
    """`release` is a folder, or a git commit to unpack inside `folder`."""
    if Path(release).is_dir():
        return Path(release).resolve()
    archive = subprocess.run(["git", "archive", release], cwd=ROOT, capture_output=True, check=True).stdout
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "release", filter="data")
    return folder / "release"
