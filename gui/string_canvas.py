"""A string's live shape, its pluck and pickup points, and the coefficients of its junctions."""

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

import synth
from gui import theme
from gui.drawing import Align, AutoGain, canvas, coefficient_axis, coefficient_y, pen, points, tint, write
from gui.subject import Subject

_LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 40, 24, 22, 22, 34
_GRIP = 14  # pixels from a handle within which it can be taken
_PLUCK, _PICKUP = "pluck_position", "pickup_position"


class StringCanvas(QWidget):
    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject, self._gain = subject, AutoGain(0.05, 0.995)
        self._held: str | None = None
        self.setMouseTracking(True)
        self.setAccessibleName("String and its reflection coefficients")

    def handle(self, name: str) -> QPointF:
        area = self._string_area()
        x = area.left() + area.width() * self._subject.document.preset.values[name]
        return QPointF(x, area.top() if name == _PLUCK else area.bottom() + 6)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with canvas(self) as painter:
            snapshot = self._subject.snapshot
            if snapshot and isinstance(snapshot.shape, synth.String):
                self._draw_string(painter, snapshot.shape)
                self._draw_handles(painter)
                self._draw_coefficients(painter, snapshot.shape)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._held = self._handle_at(event.position())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        document = self._subject.document
        if not event or _PLUCK not in document.preset.values:
            return
        if self._held is None:
            self.setCursor(
                Qt.CursorShape.SizeHorCursor
                if self._handle_at(event.position())
                else Qt.CursorShape.ArrowCursor
            )
            return
        area, limits = self._string_area(), document.preset.parameters[self._held]
        share = (event.position().x() - area.left()) / area.width()
        values = {self._held: round(min(max(share, limits.minimum), limits.maximum), 3)}
        if self._held == _PICKUP and not document.preset.values["pickup"]:
            values["pickup"] = 1  # or moving it would do nothing
        text = "Move the pluck" if self._held == _PLUCK else "Move the pickup"
        document.edit(document.preset.with_values(values), text, merge=self._held)

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if self._held:
            self._held = None
            self._subject.document.end_gesture()

    def _string_area(self) -> QRectF:
        return QRectF(
            _LEFT, _TOP, self.width() - _LEFT - _RIGHT, 0.55 * (self.height() - _TOP - _BOTTOM - _GAP)
        )

    def _handle_at(self, place: QPointF) -> str | None:
        area = self._string_area()
        name = _PLUCK if place.y() < area.center().y() else _PICKUP
        near = abs(self.handle(name).x() - place.x()) < _GRIP and place.y() < area.bottom() + _GAP / 2
        return name if near else None

    def _draw_string(self, painter: QPainter, string: synth.String) -> None:
        area = self._string_area()
        middle = area.center().y()
        painter.setPen(pen(theme.LINE))
        painter.drawLine(QPointF(area.left(), middle), QPointF(area.right(), middle))
        for x, name in ((area.left(), "Bridge"), (area.right(), "Nut")):
            painter.fillRect(QRectF(x - 2, middle - 13, 4, 26), QColor(theme.DIM_TEXT))
            write(painter, x, middle + 23, name)
        if not self._subject.is_live:
            xs = np.array([area.left(), self.handle(_PLUCK).x(), area.right()])
            painter.setPen(pen(theme.TEXT))
            painter.drawPolyline(points(xs, np.array([middle, area.top() + 7, middle])))
            return
        height = self._gain(string.vertical, string.horizontal) * (area.height() / 2 - 4)
        xs = np.linspace(area.left(), area.right(), len(string.vertical))
        for colour, shape in ((theme.LIVE_OTHER, string.horizontal), (theme.LIVE, string.vertical)):
            painter.setPen(pen(colour))
            painter.drawPolyline(points(xs, middle - height * shape))
        write(painter, area.right() - 62, _TOP / 2 + 1, "up and down", Align.AlignRight, theme.LIVE)
        write(painter, area.right(), _TOP / 2 + 1, "sideways", Align.AlignRight, theme.LIVE_OTHER)

    def _draw_handles(self, painter: QPainter) -> None:
        values, pluck, pickup = (
            self._subject.document.preset.values,
            self.handle(_PLUCK),
            self.handle(_PICKUP),
        )
        painter.setPen(pen(tint(theme.ACCENT, 70), Qt.PenStyle.DotLine))
        for handle in (pluck, pickup):
            painter.drawLine(handle, QPointF(handle.x(), self._string_area().center().y()))
        painter.setPen(pen(theme.ACCENT))
        painter.setBrush(QColor(theme.ACCENT))
        painter.drawPolygon(points(pluck.x() + np.array([-7, 7, 0]), pluck.y() + np.array([-8, -8, 5])))
        painter.setBrush(tint(theme.ACCENT, round(255 * values["pickup"])))
        painter.drawRoundedRect(QRectF(pickup.x() - 9, pickup.y() - 5, 18, 10), 2, 2)
        write(
            painter,
            pluck.x() + 13,
            pluck.y() - 4,
            f"Pluck {values[_PLUCK]:.0%}",
            Align.AlignLeft,
            theme.ACCENT,
        )
        state = f"{values[_PICKUP]:.0%}" if values["pickup"] else "off"
        write(painter, pickup.x() + 15, pickup.y(), f"Pickup {state}", Align.AlignLeft, theme.ACCENT)

    def _draw_coefficients(self, painter: QPainter, string: synth.String) -> None:
        above = self._string_area()
        area = QRectF(above.bottomLeft() + QPointF(0, _GAP), QPointF(above.right(), self.height() - _BOTTOM))
        coefficient_axis(painter, area)
        for index, (name, value) in enumerate(string.coefficients.items()):
            x, y = (
                area.left() + area.width() * (index + 0.5) / len(string.coefficients),
                coefficient_y(area, value),
            )
            painter.setPen(pen(theme.LIVE))
            painter.setBrush(QColor(theme.LIVE))
            painter.drawLine(QPointF(x, area.center().y()), QPointF(x, y))
            painter.drawEllipse(QPointF(x, y), 3, 3)
            digits = f"{value:+.6f}" if min(abs(value), 1 - abs(value)) < 0.001 else f"{value:+.3f}"
            beside = area.center().y() + (10 if value > 0.001 else -10)
            write(painter, x, beside, digits.replace("-", "−"), colour=theme.TEXT)
            write(painter, x, self.height() - _BOTTOM / 2, name.capitalize())
