import pytest

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.scale import Settings, settings


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    monkeypatch.setenv("BIOMASS_DESKTOP_HOME", str(tmp_path))


def test_settings_are_kept_until_forgotten():
    chosen = Settings("COM3", "toledo", 4800, "even", 7, add_dummy_zero=True)
    settings.save(chosen)
    assert settings.load() == chosen
    settings.forget()
    assert settings.load() is None


def test_settings_saved_by_the_first_release_are_read(tmp_path):
    stored = '"port": "COM3", "format": "cardinal", "baud": 4800, "parity": "even", "bits": 7, "add_dummy_zero": false'
    (tmp_path / "scale.json").write_text(f'{{"version": 1, {stored}}}', encoding="utf-8")
    assert settings.load() == Settings("COM3", "cardinal", 4800, "even", 7)


@pytest.mark.parametrize("text", ["", "[]", '{"version": 2, "port": "COM3"}', '{"version": 1, "port": 3}'])
def test_damaged_settings_are_refused(tmp_path, text):
    (tmp_path / "scale.json").write_text(text, encoding="utf-8")
    with pytest.raises(Refused, match="Set the scale up again"):
        settings.load()


@pytest.mark.parametrize(
    ("port", "address"),
    [("COM12", None), (" socket://localhost:4001 ", ("localhost", 4001)), ("socket://[::1]:23", ("::1", 23))],
)
def test_ports(port, address):
    assert Settings(port).address == address


@pytest.mark.parametrize(
    ("field", "value"),
    [
        *[("port", port) for port in ("", "loop://", "socket://localhost", "socket://localhost:70000")],
        ("port", "localhost:4001"),
        ("format", "morse"),
        ("baud", 96000),
        ("parity", "E"),
        ("bits", 9),
        ("add_dummy_zero", True),
    ],
)
def test_a_bad_setting_is_refused_at_its_field(field, value):
    with pytest.raises(FieldError) as refusal:
        Settings(**{"port": "COM3", "format": "sma", field: value})
    assert refusal.value.field == field
