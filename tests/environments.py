"""A user's own environment, without installing anything."""

import sysconfig
import venv
from pathlib import Path


def environment_with(folder, our_libraries=True, **modules):
    venv.create(folder, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": str(folder)}))
    if our_libraries:  # as a plain path, which leaves out the link to QCRMut
        (packages / "ours.pth").write_text(sysconfig.get_path("purelib"))
    for name, code in modules.items():
        (packages / f"{name}.py").write_text(code)
    return folder
