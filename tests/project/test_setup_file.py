import pytest

from biomass_desktop.project import Project
from tests.projects import CASES

TEXT = (CASES / "mixed-quarter" / "project.toml").read_text("utf-8")
FORMS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "old Mac line ends": TEXT.replace("\n", "\r").encode(),
    "fuels spelled freely": TEXT.replace('"diesel"', '"Diesel."').replace('"gasoline"', '"ｇａｓｏｌｉｎｅ"').encode(),
    "copied from a web page": TEXT.replace(" = ", "\xa0=\xa0").encode(),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_setup_file_however_it_was_saved(run, mixed, tmp_path, form):
    (tmp_path / "project.toml").write_bytes(FORMS[form])
    run("new", tmp_path / "new.biomass", "--setup", tmp_path / "project.toml")
    with Project.open(tmp_path / "new.biomass") as project:
        assert project.setup == mixed.setup
