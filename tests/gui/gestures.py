"""What hands do to controls."""

from PyQt6.QtCore import QEvent, QPoint, QPointF, Qt
from PyQt6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


def show(qtbot, widget):
    qtbot.addWidget(widget)
    with qtbot.waitActive(widget):
        widget.show()
        widget.activateWindow()
    return widget


def move(widget, point, modifiers=PLAIN):
    """With the left button down."""
    places = QPointF(point), QPointF(widget.mapToGlobal(point))
    event = QMouseEvent(QEvent.Type.MouseMove, *places, Qt.MouseButton.NoButton, LEFT, modifiers)
    QApplication.sendEvent(widget, event)


def drag(widget, right=0, up=0, modifiers=PLAIN):
    start, way = widget.rect().center(), QPoint(right, -up)
    QTest.mousePress(widget, LEFT, modifiers, start)
    for step in range(1, 5):
        move(widget, start + way * step / 4, modifiers)
    QTest.mouseRelease(widget, LEFT, modifiers, start + way)


def trace(widget, *places):
    """Drags through some places, each an x and a y."""
    first, *rest = (QPoint(round(x), round(y)) for x, y in places)
    QTest.mousePress(widget, LEFT, pos=first)
    for place in rest:
        move(widget, place)
    QTest.mouseRelease(widget, LEFT, pos=(rest or [first])[-1])


def scroll(widget, angle):
    centre = QPointF(widget.rect().center())
    turn = QPoint(), QPoint(0, angle), Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False
    QApplication.sendEvent(widget, QWheelEvent(centre, widget.mapToGlobal(centre), *turn))


def choose(box, text):
    """From a combo box's list."""
    box.showPopup()
    view = box.view()
    view.setCurrentIndex(box.model().index(box.findText(text), 0))
    QTest.keyClick(view, Qt.Key.Key_Return)


def choose_from_menu(widget, text):
    centre = widget.rect().center()
    event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, centre, widget.mapToGlobal(centre))
    QApplication.sendEvent(widget, event)
    menu = QApplication.activePopupWidget()
    (action,) = (action for action in menu.actions() if action.text() == text)
    QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())


def enter(control, text):
    control.setFocus()
    QTest.keyClick(control, Qt.Key.Key_Return)
    QTest.keyClicks(control.entry, text)
    QTest.keyClick(control.entry, Qt.Key.Key_Return)
