"""Setting up the scale. Nothing is kept until the clerk has held its reading against the indicator's display."""

import functools

from PySide6.QtWidgets import QDialog, QGridLayout, QWidget

from biomass_desktop.errors import FieldError, Refused
from biomass_desktop.scale import AUTO, FORMATS, Settings, serial_ports, settings
from biomass_desktop.scale.display import check_against_display
from biomass_desktop.ui.scale_house.live_scale import LiveScale
from biomass_desktop.ui.scale_house.weigh import WeighPage
from biomass_desktop.ui.widgets.editors import ChoiceEditor, FlagEditor, LineEditor
from biomass_desktop.ui.widgets.layout import MARGIN, Notice, button, column, label, row, timer
from biomass_desktop.ui.widgets.messages import explaining, present

_LOOK_MS = 200
_SERIAL = {
    "baud": ("Baud rate", settings.BAUDS),
    "parity": ("Parity", settings.PARITIES),
    "bits": ("Data bits", settings.BITS),
}
_LABELS = {AUTO: "Automatic", **{name: each.label for name, each in FORMATS.items()}}
_FORMAT_NAMES = {text: name for name, text in _LABELS.items()}


def set_up_scale(parent: QWidget) -> None:
    """A port takes one listener, so the Weigh page lets go of it meanwhile."""
    window = parent.window()
    dialog = ScaleSetup(window)
    for page in window.findChildren(WeighPage):
        page.scale.follow(None)
        dialog.finished.connect(functools.partial(_hand_back, page))
    present(dialog)
    dialog.try_kept_settings()


def _hand_back(page: WeighPage, _result: int) -> None:
    page.follow_scale()
    if page.isVisible():
        page.focus_first()


class ScaleSetup(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set up the scale")
        self.setMinimumWidth(620)
        self._trying: Settings | None = None
        self._waits_for_scale = False  # whether the notice is about a reading that cannot be taken
        self.port = ChoiceEditor((port for port, _ in serial_ports()), free=True)
        self.format = ChoiceEditor(_FORMAT_NAMES)
        self.serial = {name: ChoiceEditor(map(str, choices)) for name, (_, choices) in _SERIAL.items()}
        self.dummy_zero = FlagEditor("The indicator shows ten times this weight (add the dummy zero)")
        self.scale, self.display, self.notice = LiveScale(), LineEditor(number=True), Notice()
        self._trouble = label(role="muted", wrap=True)
        self._forget = button("Stop using a scale", self._forget_scale)
        self._lay_out()
        self._show(Settings("none", AUTO))
        self.port.fill("")
        self.scale.settled.connect(self._settled)
        self.dummy_zero.edited.connect(self._changed)
        for editor in (self.port, self.format, *self.serial.values()):
            editor.edited.connect(self._changed)
        self._timer = timer(self, _LOOK_MS, self._look)
        self._changed()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        titles = ("Port: such as COM3, or socket://host:port", "Format", *(title for title, _ in _SERIAL.values()))
        places = ((0, 0, 1, 2), (0, 2, 1, 1), (1, 0, 1, 1), (1, 1, 1, 1), (1, 2, 1, 1))
        for title, editor, place in zip(titles, (self.port, self.format, *self.serial.values()), places, strict=True):
            editor.setAccessibleName(title)
            grid.addLayout(column(label(title, "caption"), editor, gap=1), *place)
        self.display.setAccessibleName("The weight on the indicator's display")
        self.display.setPlaceholderText("weight and unit")
        self._connect_button, self._use = (
            button("Connect", self._connect),
            button("Use this scale", self._keep, primary=True),
        )
        asked = label("With a truck on the scale, the indicator's own display shows:")
        self.setLayout(
            column(
                grid,
                row((self.dummy_zero, 1), None, self._connect_button),
                self.scale,
                self._trouble,
                row(asked, (self.display, 1)),
                self.notice,
                None,
                row(self._forget, None, button("Cancel", self.reject), self._use),
                margin=MARGIN,
                gap=6,
            )
        )

    def _show(self, chosen: Settings) -> None:
        self.port.fill(chosen.port)
        self.format.fill(_LABELS[chosen.format])
        self.dummy_zero.setChecked(chosen.add_dummy_zero)
        self._show_line(chosen)

    def _show_line(self, chosen: Settings) -> None:
        for name, editor in self.serial.items():
            editor.fill(str(getattr(chosen, name)))

    def try_kept_settings(self) -> None:
        try:
            kept = settings.load()
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
            return
        self._forget.setVisible(kept is not None)
        if kept:
            self._show(kept)
            self._changed()
            self._connect()

    def _chosen(self) -> Settings:
        name, serial = _FORMAT_NAMES[self.format.typed()], {name: each.typed() for name, each in self.serial.items()}
        dummy_zero = self.dummy_zero.isChecked() and (name == AUTO or FORMATS[name].has_dummy_zero)
        return Settings(self.port.typed(), name, int(serial["baud"]), serial["parity"], int(serial["bits"]), dummy_zero)

    def _changed(self) -> None:
        """A reading counts only for the settings that it came by. A half-typed port is never tried."""
        same_port = self._trying and self._trying.port == self.port.typed()
        automatic = _FORMAT_NAMES[self.format.typed()] == AUTO
        for editor in self.serial.values():
            editor.setEnabled(not automatic and not self.port.typed().lower().startswith("socket:"))
        if same_port:
            self._connect()
        else:
            self._listen(None)

    def _connect(self) -> None:
        try:
            self._listen(self._chosen())
            self.display.setFocus()
        except FieldError as error:
            self.notice.say(str(error), "error")
            self.port.setFocus()

    def _listen(self, chosen: Settings | None) -> None:
        self._trying = chosen
        self.scale.follow(chosen)
        self.notice.say("")
        self._use.setEnabled(chosen is not None)
        (self._use if chosen else self._connect_button).setDefault(True)
        (self._timer.start if chosen else self._timer.stop)()
        self._look()

    def _look(self) -> None:
        name, found = _FORMAT_NAMES[self.format.typed()], self.scale.found()
        if name == AUTO and found:
            self._show_line(found)
            name, message = found.format, f"Recognised: {_LABELS[found.format]}."
        elif not self._trying:
            message = "Choose the port, then Connect."
        else:
            message = " " if found else self.scale.message()
        self._trouble.setText(message)
        self.dummy_zero.setVisible(name != AUTO and FORMATS[name].has_dummy_zero)

    def _keep(self) -> None:
        try:
            found = self._confirmed()
        except Refused as refusal:
            self.notice.say(str(refusal), "error")
            self.display.setFocus()
            return
        with explaining(self):
            settings.save(found)
            self.accept()

    def _confirmed(self) -> Settings:
        """What was recognised is kept, so that the Weigh page never has to search."""
        self._waits_for_scale = True
        self.scale.capture()
        reading, found = self.scale.reading(), self.scale.found()
        if not reading or not found:
            raise Refused(self.scale.message())
        self._waits_for_scale = False
        check_against_display(reading, self.display.typed())
        return found

    def _settled(self) -> None:
        if self._waits_for_scale:
            self._waits_for_scale = False
            self.notice.say("")

    def _forget_scale(self) -> None:
        with explaining(self):
            settings.forget()
            self.accept()

    def done(self, result: int) -> None:
        self._listen(None)
        super().done(result)
