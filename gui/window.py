"""The main window, which lays the parts out and joins them."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QByteArray, QEvent, QMimeData, Qt, QTimer
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QHBoxLayout, QMainWindow, QVBoxLayout, QWidget

import synth
from gui.analysis import SoundView
from gui.bore import BORE_SUFFIXES, BoreFiles
from gui.browser import Browser
from gui.catalogue import Catalogue
from gui.commands import Commands
from gui.controls import ControlPanel
from gui.dialogs import ask
from gui.document import Document
from gui.fitting import AUDIO_SUFFIXES
from gui.header import Header
from gui.icons import icon
from gui.instrument import InstrumentView
from gui.keyboard import KeyboardPanel
from gui.notices import Notices
from gui.preset_files import PresetFiles
from gui.recovery import Recovery
from gui.safety import SafetyView
from gui.settings import Settings
from gui.settings_dialog import SettingsDialog, load_tuning
from gui.sound import Sound
from gui.status_bar import StatusBar
from gui.theme import ACCENT
from gui.transport import MIDI_SUFFIXES, Transport

if TYPE_CHECKING:
    from gui.comparison import ComparisonWindow

FIRST_SIZE = (1340, 690)  # what a title bar and a panel leave of 1366 by 768
_GAP = 6
_TUNING_FILES = {".scl": "scale", ".kbm": "keyboard_map"}
_DROPPABLE = (".toml", *MIDI_SUFFIXES, *AUDIO_SUFFIXES, *BORE_SUFFIXES, *_TUNING_FILES)


class MainWindow(QMainWindow):
    """Closing it closes the sound and the recovery too."""

    def __init__(self, document: Document, sound: Sound, settings: Settings, recovery: Recovery) -> None:
        super().__init__()
        self.document, self.sound, self.settings, self._recovery = document, sound, settings, recovery
        self._is_finished = False
        self.comparison: ComparisonWindow | None = None
        self.catalogue = Catalogue(settings)
        self.files = PresetFiles(self, document, self.catalogue, settings)
        self.bores = BoreFiles(self, document, settings)
        self.transport = Transport(self, document, sound, settings)
        self.browser = Browser(document, self.catalogue)
        self.instrument = InstrumentView(document, sound)
        self.sound_view = SoundView(document, sound)
        self.safety = SafetyView(document, sound)
        self.controls = ControlPanel(document, sound)
        self.keyboard = KeyboardPanel(document, sound)
        body = self._lay_out_body()
        self.notices = Notices(body)
        self.commands = Commands(self)
        self.header = Header(document, self.transport, self.commands)
        self.status = StatusBar(sound)

        centre = QWidget()
        column = QVBoxLayout(centre)
        column.setContentsMargins(_GAP, 0, _GAP, 0)
        column.setSpacing(_GAP)
        column.addWidget(self.header)
        column.addWidget(body, 1)
        self.setCentralWidget(centre)
        self.setStatusBar(self.status)
        self.setWindowIcon(icon("waveloom", ACCENT))
        self.setAcceptDrops(True)

        for source in (sound, settings, recovery, self.files, self.bores, self.transport):
            source.notice.connect(self.notices.post)
        self.browser.open_asked.connect(self.files.open)
        self.browser.rename_asked.connect(self.files.rename)
        self.browser.delete_asked.connect(self.files.delete)
        self.instrument.load_bore.clicked.connect(self.bores.choose)
        document.changed.connect(self._show_title)
        self._show_title()
        self._restore()
        centre.setFocus()  # not the search field, where the letters would not play

    def show_browser(self, shown: bool) -> None:
        self.browser.setVisible(shown)
        self.commands.browser.setChecked(shown)
        self.settings.update(show_browser=shown)

    def find_preset(self) -> None:
        self.show_browser(True)
        self.browser.search.setFocus()
        self.browser.search.selectAll()

    def show_comparison(self) -> None:
        from gui.comparison import ComparisonWindow  # the filter library is not needed to open the editor

        self.comparison = self.comparison or ComparisonWindow(self, self.sound)
        self.comparison.show()
        self.comparison.raise_()
        self.comparison.activateWindow()

    def edit_settings(self) -> None:
        dialog = SettingsDialog(self, self.settings, self.sound)
        dialog.notice.connect(self.notices.post)
        dialog.run()

    def finish(self, keep_unsaved: bool) -> None:
        """Let go of everything, with no questions. Unsaved work that is kept comes back at the next start."""
        if self._is_finished:
            return
        self._is_finished = True
        self._recovery.close(keep_unsaved)
        geometry = self.saveGeometry().toBase64().data().decode()
        self.settings.update(geometry=geometry, last_preset=str(self.document.path or ""))
        if self.transport.export_dialog:
            self.transport.export_dialog.abandon()
        self.files.abandon_fit()
        if self.comparison:
            self.comparison.finish()
        self.sound.close()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        assert event
        event.ignore()  # first, so that an exception cannot close the window on unsaved work
        if self._is_finished or (self._may_stop_export() and self.files.may_close()):
            self.finish(keep_unsaved=False)
            event.accept()

    def changeEvent(self, event: QEvent | None) -> None:
        if event and event.type() == QEvent.Type.ActivationChange and self.isActiveWindow():
            self.catalogue.refresh()
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # after a move, the source would delete its file
            event.accept()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped(event.mimeData())):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()
            # Later, since the program that the files come from waits until this returns.
            QTimer.singleShot(0, partial(self._take_files, paths))

    def _lay_out_body(self) -> QWidget:
        meters = QVBoxLayout()
        meters.addWidget(self.sound_view, 8)
        meters.addWidget(self.safety, 5)
        views = QHBoxLayout()
        views.addWidget(self.instrument, 8)
        views.addLayout(meters, 5)
        stage = QVBoxLayout()
        stage.addLayout(views, 1)
        stage.addWidget(self.controls)
        stage.addWidget(self.keyboard)
        body = QWidget()
        row = QHBoxLayout(body)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(_GAP)
        row.addWidget(self.browser)
        row.addLayout(stage, 1)
        return body

    def _restore(self) -> None:
        choices = self.settings.choices
        self.show_browser(choices.show_browser)
        if not self.restoreGeometry(QByteArray.fromBase64(choices.geometry.encode(errors="replace"))):
            self.resize(*FIRST_SIZE)
        if self.settings.problem:
            self.notices.post(self.settings.problem)
        self._retune()

    def _retune(self, **files: str) -> None:
        try:
            tuning = load_tuning(replace(self.settings.choices, **files))  # type: ignore[arg-type]
        except synth.TuningError as error:
            self.notices.post(f"{error} The tuning is unchanged.")
            return
        self.sound.set_tuning(tuning)
        self.settings.update(**files)
        for file in files.values():
            self.notices.post(f"Tuned by {Path(file).name}.")
        for warning in tuning.warnings if tuning else ():
            self.notices.post(warning)

    def _take_files(self, paths: list[Path]) -> None:
        last = {path.suffix.lower(): path for path in paths}
        if tuning := {field: str(last[suffix]) for suffix, field in _TUNING_FILES.items() if suffix in last}:
            self._retune(**tuning)
        self.files.import_files(path for path in paths if path.suffix.lower() == ".toml")
        if bore := next((last[suffix] for suffix in BORE_SUFFIXES if suffix in last), None):
            self.bores.load(bore)
        if song := next((last[suffix] for suffix in MIDI_SUFFIXES if suffix in last), None):
            self.transport.open(song)
        if recordings := [path for path in paths if path.suffix.lower() in AUDIO_SUFFIXES]:
            self.files.fit(recordings[-1])

    def _may_stop_export(self) -> bool:
        dialog = self.transport.export_dialog
        is_busy = dialog is not None and dialog.is_rendering
        return not is_busy or bool(ask(self, "Quit", "An export is under way. Abandon it?", "Abandon"))

    def _show_title(self) -> None:
        mark = "• " if self.document.is_dirty else ""
        self.setWindowTitle(f"{mark}{self.document.preset.name.replace('[*]', '[*][*]')} – Waveloom")


def _dropped(data: QMimeData | None) -> list[Path]:
    paths = [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()] if data else []
    return [path for path in paths if path.suffix.lower() in _DROPPABLE]
