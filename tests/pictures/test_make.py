import re
import subprocess
import sys
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[2]


def test_the_script_makes_the_pictures_that_a_guide_shows(tmp_path):
    command = [sys.executable, "-m", "tests.pictures.make", "contractor", "--into", tmp_path]
    subprocess.run(command, check=True, timeout=120, cwd=ROOT)
    shown = re.findall(r"\(images/(.+?)\)", (ROOT / "docs" / "contractor.md").read_text("utf-8"))
    assert sorted(path.name for path in tmp_path.iterdir()) == sorted(shown) != []
    for path in tmp_path.iterdir():
        with Image.open(path) as picture:
            assert picture.size == (1366, 768)
        assert path.stat().st_size < 100_000
