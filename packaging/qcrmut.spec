# PyInstaller's recipe for dist/qcrmut, one folder with both programs. See docs/installing.md.
# ruff: noqa: F821 - PyInstaller supplies SPECPATH, DISTPATH, Analysis, PYZ, EXE and COLLECT

import importlib.util
import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

HERE = Path(SPECPATH)
ROOT = HERE.parent
sys.path.insert(0, str(ROOT))  # bundle this checkout, not a copy that was installed earlier

# Qiskit finds its passes by entry point, and a user's module may import any part of these.
WHOLE = ["qcrmut_engine", "qcrmut_gui", "qiskit", "qiskit_aer", "qiskit_qasm3_import"]
WHOLE += ["openqasm3", "loky", "numpy", "scipy", "rustworkx", "_pytest", "rich"]
LEFT_OUT = {"tkinter", "_tkinter", "turtle", "turtledemo", "idlelib", "test", "antigravity"}
LEFT_OUT |= {"ensurepip", "lib2to3", "distutils", "dask", "distributed", "mypy", "pkg_resources"}


def is_library(module: str) -> bool:
    return not {"tests", "conftest", "__main__", "f2py", "distutils", "examples"} & set(
        module.split(".")[1:]
    )


modules = [name for package in WHOLE for name in collect_submodules(package, is_library)]
modules += [name for name in sys.stdlib_module_names - LEFT_OUT if importlib.util.find_spec(name)]
modules += ["unittest.mock", "matplotlib.pyplot"]

data = copy_metadata("qcrmut", recursive=True) + copy_metadata("antlr4-python3-runtime")
for package in ("qcrmut_engine", "qcrmut_gui", "qiskit", "qiskit_aer"):
    data += collect_data_files(package)
# It chooses one of its parsers as it is imported, and loads that from the source file.
data += collect_data_files("openqasm3", include_py_files=True)
# The examples are opened as files, like a user's own.
data.append((str(ROOT / "resources"), "qcrmut_resources"))
data.append((str(ROOT / "docs"), "qcrmut_docs"))  # for Help

analysis = Analysis(
    [str(HERE / "frozen.py")],
    pathex=[str(ROOT)],
    hiddenimports=modules,
    datas=data,
    excludes=sorted(LEFT_OUT),
    # Parts of the engine run in the user's own Python, which needs their source.
    module_collection_mode={"openqasm3": "py", "qcrmut_engine": "pyz+py"},
    hooksconfig={"matplotlib": {"backends": ["Agg", "SVG", "PDF", "QtAgg"]}},
)
# This hook gives each process a temporary folder for matplotlib. Every worker would build the
# font cache again, and leave the folder behind when it is killed.
scripts = [script for script in analysis.scripts if script[0] != "pyi_rth_mplconfig"]
archive = PYZ(analysis.pure)
programs = [
    EXE(archive, scripts, exclude_binaries=True, name=name, console=console)
    for name, console in (("qcrmut", True), ("qcrmut-gui", False))
]
COLLECT(*programs, analysis.binaries, analysis.datas, name="qcrmut")

if sys.platform == "linux":
    icon = ROOT / "resources" / "qcrmut.svg"
    for file in (HERE / "qcrmut.desktop", HERE / "qcrmut.xml", icon):
        shutil.copy(file, Path(DISTPATH) / "qcrmut")
