import sys
from functools import partial

import mido
import numpy as np
import pytest
import soundfile
from PyQt6.QtCore import QRect
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QWidget

import synth
from gui.app import report_exception
from gui.window import FIRST_SIZE
from tests.gui.user import answering, button, change, click, drop, named, press, retype, said, until
from tests.jack_rig import Keyboard
from tests.listening import on


def save_song(path, seconds, channels=(0,)):
    track = mido.MidiTrack(mido.Message("note_on", channel=c, note=60 + c, velocity=90) for c in channels)
    track.append(mido.MetaMessage("end_of_track", time=round(960 * seconds)))
    mido.MidiFile(tracks=[track]).save(path)
    return path


def snapshot_where(window, test):
    found = []
    window.sound.updated.connect(lambda now: test(now) and found.append(now))
    return until(lambda: found)[0]


@pytest.mark.parametrize("model", synth.list_models())
def test_everything_fits_a_small_screen(window, model):
    window.commands.new[model].trigger()
    window.resize(*FIRST_SIZE)
    until(lambda: window.sound.status)
    assert (window.width(), window.height()) == FIRST_SIZE
    for widget in window.findChildren(QWidget):
        if widget.isVisible() and widget.parent() in (window.header, window.instrument.parent()):
            assert QRect(widget.parent().rect()).contains(widget.geometry()), widget
    for each in window.header.findChildren(QAbstractButton):
        assert not each.icon().isNull() or each.width() > each.fontMetrics().horizontalAdvance(each.text())


def test_a_file_plays_and_panic_stops_it(window, tmp_path):
    with answering(named(save_song(tmp_path / "song.mid", 600, channels=(0, 9)))):
        press(window, "Ctrl+Shift+O")
    assert snapshot_where(window, lambda now: now.keys).keys == {60}
    until(lambda: window.status.voices.text() == "Voices 1" and window.commands.play.iconText() == "Stop")
    assert window.header.time.text().endswith("/ 10:00") and "drum" not in said(window)
    click(window.header.panic)
    until(lambda: window.status.voices.text() == "Voices 0" and window.commands.play.iconText() == "Play")


def test_a_file_that_is_not_midi_is_explained(window, tmp_path):
    (path := tmp_path / "song.mid").write_text("hello")
    drop(window, path)
    until(lambda: "song.mid" in said(window))
    assert window.transport.path is None


def start_export(window, song, output):
    with answering(named(song)):
        press(window, "Ctrl+E")
    dialog = until(lambda: window.transport.export_dialog)
    with answering(named(output)):
        button("Export…")(dialog)
    return dialog


def test_with_no_audio_it_says_so_and_exports_the_unsaved_sound(open_window, tmp_path):
    window = open_window("harp", audio=True)
    assert "No sound" in window.status.output.text() and not window.commands.record.isEnabled()
    change(window, decay=0.5)
    song = save_song(tmp_path / "song.mid", 1)
    start_export(window, song, tmp_path / "out")
    until(lambda: "Exported" in said(window))
    synth.render_file(song, tmp_path / "direct.wav", synth.RenderSettings(preset=window.document.preset))
    exported, direct = (soundfile.read(tmp_path / name)[0] for name in ("out.wav", "direct.wav"))
    assert exported.any() and np.array_equal(exported, direct)


def test_an_export_shows_progress_and_a_cancelled_one_leaves_nothing(open_window, tmp_path):
    (folder := tmp_path / "out").mkdir()
    window = open_window("voice")
    dialog = start_export(window, save_song(tmp_path / "song.mid", 1200, range(8)), folder / "long.wav")
    until(lambda: dialog.progress.value() > 0)
    button("Cancel")(dialog)
    until(lambda: window.transport.export_dialog is None)
    assert "cancelled" in said(window) and not list(folder.iterdir())


def test_a_tuning_is_remembered_and_a_refused_one_changes_nothing(open_window, tmp_path):
    (scale := tmp_path / "five.scl").write_text("Five\n5\n240.\n480.\n720.\n960.\n2/1\n")
    (broken := tmp_path / "broken.scl").write_text("Broken\n2\nx\n")

    def choose(path, dialog):
        retype(dialog.scale, str(path))
        button("Apply")(dialog)

    def give_up(dialog):
        assert "broken.scl" in dialog.problem.text()
        button("Cancel")(dialog)

    window = open_window("harp")
    with answering(partial(choose, scale), partial(choose, broken), give_up):
        press(window, "Ctrl+,")
        press(window, "Ctrl+,")
    window.close()
    window = open_window()
    window.sound.send(on(65))
    assert snapshot_where(window, lambda now: now.key).hz == pytest.approx(2 * 261.63, rel=0.01)


def test_devices_are_chosen_by_name_and_a_performance_is_recorded(server, open_window, tmp_path):
    keyboard, _ = Keyboard(server, "piano"), Keyboard(server, "other")
    window = open_window("harp", audio=True)

    def choose(dialog):
        until(lambda: dialog.midi.findText(keyboard.name) > 0)
        QTest.keyClicks(dialog.midi, "piano")
        dialog.device.setCurrentIndex(1)
        button("Apply")(dialog)

    with answering(choose):
        press(window, "Ctrl+,")
    window.close()
    window = open_window(audio=True)
    assert window.settings.choices.device == window.sound.device
    inputs = until(lambda: window.sound.status).midi_inputs
    assert keyboard.name in inputs and not any("other" in name for name in inputs)

    with answering(named(tmp_path / "take")):
        press(window, "Ctrl+R")
    until(window.commands.record.isChecked)
    keyboard.wait_until_heard().send(on(60))
    snapshot_where(window, lambda now: now.audio[0].any())
    press(window, "Ctrl+R")
    until(lambda: "Recorded" in said(window) and window.sound.is_idle)
    assert soundfile.read(tmp_path / "take.wav")[0].any()
    assert synth.read_midi(tmp_path / "take.mid").note_count == 1


def test_an_exception_in_a_slot_becomes_a_notice(window, monkeypatch):
    change(window, decay=1)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "excepthook", partial(report_exception, window))
        patch.setattr(window.files, "may_close", lambda: 1 / 0)
        press(window, "Ctrl+Q")
    assert window.isVisible() and window.document.is_dirty and "ZeroDivisionError" in said(window)
