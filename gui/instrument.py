"""The instrument, at the centre of the window."""

from PyQt6.QtWidgets import QStackedWidget

import synth
from gui.document import Document
from gui.drawing import Card, note_name
from gui.sound import Sound
from gui.string_canvas import StringCanvas
from gui.subject import Subject
from gui.tube_canvas import TubeCanvas
from gui.vowel_pad import VowelPad


class InstrumentView(Card):
    """It knows two kinds of shape, not the models: any model that is a tube or a string is drawn."""

    def __init__(self, document: Document, sound: Sound) -> None:
        super().__init__("Instrument")
        self.subject = Subject(document, sound, self)
        self.tube, self.string = TubeCanvas(self.subject), StringCanvas(self.subject)
        self.vowels = VowelPad(self.subject)
        self._stack = QStackedWidget()
        self._stack.addWidget(self.tube)
        self._stack.addWidget(self.string)
        self._stack.setMinimumSize(420, 190)
        self.vowels.setMinimumWidth(170)
        self.row.addWidget(self._stack, 7)
        self.row.addWidget(self.vowels, 2)
        self.subject.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        snapshot = self.subject.snapshot
        self.vowels.setVisible(bool(self.vowels.vowels))
        if snapshot is None or snapshot.key is None:
            self.remark.setText("Starting the engine. The first time, this takes up to a minute.")
            return
        is_tube = isinstance(snapshot.shape, synth.Tube)
        self._stack.setCurrentWidget(self.tube if is_tube else self.string)
        advice = (
            "drag the profile, or a reflection coefficient below it"
            if is_tube
            else "drag the pluck or the pickup"
        )
        self.remark.setText(
            f"{note_name(snapshot.key)}{'' if self.subject.is_live else ' at rest'} · {advice}"
        )
        (self.tube if is_tube else self.string).update()
        self.vowels.update()
