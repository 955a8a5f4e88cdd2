"""Files as LibreOffice saves them."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

_PROFILE = tempfile.TemporaryDirectory(prefix="cgeopt-office-")


def resave(path, suffix):
    program = shutil.which("soffice")
    if not program:
        pytest.skip("needs LibreOffice")
    folder, profile = (
        path.parent / "resaved",
        f"-env:UserInstallation={Path(_PROFILE.name).as_uri()}",
    )
    command = [program, profile, "--headless", "--convert-to", suffix[1:], "--outdir", folder, path]
    subprocess.run(command, check=True, capture_output=True, timeout=180)
    return folder / path.with_suffix(suffix).name
