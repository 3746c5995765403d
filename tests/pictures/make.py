"""Make the manual's pictures from the real window.

python packaging/run.py pictures [GUIDE ...] [--into FOLDER]

Each module of guides/ has a function `pictures(studio)`. No display is needed.
"""

import argparse
import contextlib
import importlib
import json
import os
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
GUIDES = sorted(path.stem for path in (HERE / "guides").glob("[a-z]*.py"))
SCREEN = {"name": "laptop", "x": 0, "y": 0, "width": 1366, "height": 768, "logicalDpi": 96, "logicalBaseDpi": 96}


def make(guides: list[str], into: Path) -> None:
    from biomass_desktop.ui.app import application
    from tests.pictures.studio import Studio

    application()
    into.mkdir(parents=True, exist_ok=True)
    for guide in guides:
        with contextlib.closing(Studio(Path.cwd() / guide, into)) as studio:
            importlib.import_module(f"tests.pictures.guides.{guide}").pictures(studio)


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the manual's pictures from the real window.")
    parser.add_argument("guides", nargs="*", metavar="GUIDE", help=f"any of: {', '.join(GUIDES)}; by default all")
    parser.add_argument("--into", type=Path, default=HERE.parents[1] / "docs" / "images")
    args = parser.parse_args()
    if unknown := set(args.guides) - set(GUIDES):
        parser.error(f"there is no guide named {', '.join(sorted(unknown))}")
    into = args.into.resolve()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, contextlib.chdir(scratch):
        # By a relative name, because Qt would split this setting at a drive letter's colon.
        Path("screen.json").write_text(json.dumps({"screens": [SCREEN]}), encoding="utf-8")
        os.environ["QT_QPA_PLATFORM"] = "offscreen:configfile=screen.json"
        os.environ["QT_SCALE_FACTOR"] = "1"
        os.environ["BIOMASS_DESKTOP_HOME"] = scratch
        os.environ["PYTHON_KEYRING_BACKEND"] = "keyring.backends.fail.Keyring"
        make(args.guides or GUIDES, into)


if __name__ == "__main__":
    main()
