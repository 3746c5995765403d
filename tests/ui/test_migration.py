import shutil
from pathlib import Path

from biomass_desktop.ui import app, migration, opening

RELEASED = Path(__file__).parents[1] / "formats" / "1" / "project.biomass"


def test_an_older_file_shows_its_progress_once_and_then_opens(qtbot, tmp_path, monkeypatch):
    app.application()
    seen, advance = [], migration.MigrationDialog.advance

    def watch(dialog, *progress):
        advance(dialog, *progress)
        seen.append((dialog.isVisible(), dialog.bar.value()))

    monkeypatch.setattr(migration, "_PAINT_EVERY_S", -1)
    monkeypatch.setattr(migration.MigrationDialog, "advance", watch)
    file = Path(shutil.copy(RELEASED, tmp_path))
    opening.show_file(opening.Welcome(), file).close()
    visible, values = zip(*seen, strict=True)
    assert all(visible)
    assert list(values) == sorted(values)
    assert values[0] == 0
    assert values[-1] > 0
    seen.clear()
    opening.show_file(opening.Welcome(), file).close()
    assert not seen
