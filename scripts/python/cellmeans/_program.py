"""Where the `anv` program is."""

import shutil
import sysconfig
from importlib import metadata
from pathlib import Path


def find_anv() -> Path:
    """The `anv` that was installed with this package, or else the one on the path."""
    name = "anv" + (sysconfig.get_config_var("EXE") or "")
    try:
        installed = metadata.files("cellmeans") or []
    except metadata.PackageNotFoundError:
        installed = []

    places = [Path(str(file.locate())) for file in installed if file.name == name]
    # `pip install --target` moves the program without recording it.
    places.append(Path(__file__).parent.parent / "bin" / name)
    if on_path := shutil.which("anv"):
        places.append(Path(on_path))

    for place in places:
        if place.is_file():
            return place.resolve()
    raise FileNotFoundError("the anv program is missing; install cellmeans again")
