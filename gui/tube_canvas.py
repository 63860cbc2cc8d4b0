"""A tube to scale, with the waves inside it and each junction's reflection coefficient below. Both drag."""

from dataclasses import dataclass

import numpy as np
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QWidget

import synth
from gui import theme
from gui.drawing import Align, AutoGain, canvas, coefficient_axis, coefficient_y, pen, points, tint, write
from gui.subject import Subject

_LEFT, _RIGHT, _TOP, _BOTTOM, _GAP = 40, 24, 20, 22, 16
_USUAL_RADII_MM, _USUAL_LENGTH_MM = (14.0, 20.0), 185.0  # so that the scale holds still while the shape moves
_LARGEST_REFLECTION = 0.98
_KEY_STEP = 0.02


@dataclass(frozen=True)
class Geometry:
    """Where things are, in pixels. The scale is the same across and along."""

    profile: QRectF
    coefficients: QRectF
    scale: float
    edges: np.ndarray

    def section_at(self, x: float) -> int:
        return int(np.clip(np.searchsorted(self.edges, x) - 1, 0, len(self.edges) - 2))

    def junction_at(self, x: float) -> int:
        return int(np.argmin(abs(self.edges[1:-1] - x)))


def _widening(reflection: float) -> float:
    """The ratio of the radii across a junction."""
    reflection = min(max(reflection, -_LARGEST_REFLECTION), _LARGEST_REFLECTION)
    return float(np.sqrt((1 - reflection) / (1 + reflection)))


class TubeCanvas(QWidget):
    def __init__(self, subject: Subject) -> None:
        super().__init__()
        self._subject, self._gain = subject, AutoGain(0.01, 0.7)
        self._junction: int | None = None  # under the mouse, or chosen with the keys
        self._section: int | None = None
        self._held: tuple[synth.Tube, Geometry, np.ndarray] | None = None  # during a drag
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setAccessibleName("Tube profile and reflection coefficients")
        self.setAccessibleDescription("Left and Right choose a junction. Up and Down change its coefficient.")

    @property
    def tube(self) -> synth.Tube | None:
        return _tube_of(self._subject.snapshot)

    def geometry_of(self, tube: synth.Tube) -> Geometry:
        width, height = self.width() - _LEFT - _RIGHT, self.height() - _TOP - _BOTTOM - _GAP
        usual = _USUAL_RADII_MM if tube.lead_mm else _USUAL_RADII_MM[1:]
        widest = next((mm for mm in usual if mm >= tube.radii_mm.max()), tube.radius_range_mm[1])
        length = 3 * tube.edges_mm[-1] if tube.lead_mm else max(tube.edges_mm[-1], _USUAL_LENGTH_MM)
        scale = min(0.62 * height / (2 * widest), width / length)
        profile = QRectF(_LEFT, _TOP, width, max(2 * widest * scale, 0.45 * height))
        if self._held:
            scale, profile = self._held[1].scale, self._held[1].profile
        spare = width - scale * tube.edges_mm[-1]
        edges = _LEFT + (spare if tube.lead_mm else spare / 2) + scale * tube.edges_mm
        below = QRectF(_LEFT, profile.bottom() + _GAP, width, height - profile.height() - 4)
        return Geometry(profile, below, scale, edges)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with canvas(self) as painter:
            if tube := self.tube:
                geometry = self.geometry_of(tube)
                self._draw_profile(painter, tube, geometry)
                if self._subject.is_live:
                    self._draw_waves(painter, tube, geometry)
                self._draw_coefficients(painter, tube, geometry)
                self._draw_labels(painter, tube, geometry)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._point_at(event.position())
            if (self._junction, self._section) != (None, None) and self._take_hold():
                self._drag(event.position())

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event:
            (self._drag if self._held else self._point_at)(event.position())

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        self._let_go()

    def leaveEvent(self, event: QEvent | None) -> None:
        if not self._held and not self.hasFocus():
            self._junction = self._section = None
            self.update()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        key, tube = event and event.key(), _tube_of(self._subject.resting)
        if tube and key in (Qt.Key.Key_Left, Qt.Key.Key_Right):
            step = 0 if self._junction is None else 1 if key == Qt.Key.Key_Right else -1
            self._junction, self._section = ((self._junction or 0) + step) % len(tube.reflections), None
            self.update()
        elif tube and key in (Qt.Key.Key_Up, Qt.Key.Key_Down) and self._junction is not None:
            self._junction = min(self._junction, len(tube.reflections) - 1)
            self._take_hold()
            self._reflect(
                tube.reflections[self._junction] + (_KEY_STEP if key == Qt.Key.Key_Up else -_KEY_STEP)
            )
            self._let_go()
        else:
            super().keyPressEvent(event)

    def _point_at(self, place: QPointF) -> None:
        self._junction = self._section = None
        if tube := self.tube:
            geometry = self.geometry_of(tube)
            if geometry.edges[0] <= place.x() <= geometry.edges[-1]:
                if place.y() < geometry.profile.bottom() + _GAP / 2:
                    self._section = geometry.section_at(place.x())
                else:
                    self._junction = geometry.junction_at(place.x())
        draggable = (self._junction, self._section) != (None, None)
        self.setCursor(Qt.CursorShape.SizeVerCursor if draggable else Qt.CursorShape.ArrowCursor)
        self.update()

    def _take_hold(self) -> bool:
        """An edit starts from the preset's own shape, wherever modulation has taken the note's."""
        if tube := _tube_of(self._subject.resting):
            self._held = tube, self.geometry_of(tube), tube.radii_mm.copy()
        return tube is not None

    def _let_go(self) -> None:
        if self._held:
            self._held = None
            self._subject.document.end_gesture()

    def _drag(self, place: QPointF) -> None:
        assert self._held
        _, geometry, radii = self._held
        if self._section is None:
            area = geometry.coefficients
            self._reflect((area.center().y() - place.y()) / (area.height() / 2))
            return
        last, self._section = min(self._section, len(radii) - 1), geometry.section_at(place.x())
        radius = abs(place.y() - geometry.profile.center().y()) / geometry.scale
        swept = np.linspace(last, self._section, abs(self._section - last) + 1).round().astype(int)
        radii[swept] = np.linspace(radius, radii[last], len(swept))[::-1]
        self._commit(radii, "Draw the tube")

    def _reflect(self, reflection: float) -> None:
        """Everything beyond the junction widens by one ratio, so that no other coefficient changes."""
        assert self._held and self._junction is not None
        tube, junction = self._held[0], min(self._junction, len(self._held[0].reflections) - 1)
        radii = tube.radii_mm.copy()
        radii[junction + 1 :] *= _widening(reflection) / _widening(tube.reflections[junction])
        self._commit(radii, "Change a reflection coefficient")

    def _commit(self, radii: np.ndarray, text: str) -> None:
        document, resting = self._subject.document, self._subject.resting
        if self._held and resting and _tube_of(resting):
            radii = radii.clip(*self._held[0].radius_range_mm)
            document.edit(synth.with_profile(document.preset, radii, resting.sample_rate), text, merge="tube")

    def _draw_profile(self, painter: QPainter, tube: synth.Tube, geometry: Geometry) -> None:
        middle, edges = geometry.profile.center().y(), geometry.edges.copy()
        heights = np.minimum(tube.radii_mm * geometry.scale, geometry.profile.height() / 2 + _GAP / 2)
        if tube.lead_mm:
            edges[0] = _LEFT
        xs, ys = np.repeat(edges, 2)[1:-1], np.repeat(heights, 2)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(tint(theme.ACCENT, 34))
        painter.drawPolygon(points(np.append(xs, xs[::-1]), np.append(middle - ys, middle + ys[::-1])))
        if self._section is not None and self._section < len(heights):
            left, right = geometry.edges[self._section : self._section + 2]
            height = heights[self._section]
            painter.fillRect(QRectF(left, middle - height, right - left, 2 * height), tint(theme.ACCENT, 90))
        painter.setPen(pen(theme.ACCENT))
        painter.drawPolyline(points(np.append(xs[::-1], xs), np.append(middle - ys[::-1], middle + ys)))
        if tube.lead_mm:
            x = (_LEFT + geometry.edges[0]) / 2
            for y in (middle - heights[0], middle + heights[0]):  # the mark of a shortened drawing
                painter.fillRect(QRectF(x - 3, y - 1.5, 6, 3), QColor(theme.WELL))
                for offset in (-3, 3):
                    painter.drawLine(QPointF(x + offset - 2, y + 5), QPointF(x + offset + 2, y - 5))

    def _draw_waves(self, painter: QPainter, tube: synth.Tube, geometry: Geometry) -> None:
        gain = self._gain(tube.outgoing, tube.returning, tube.lead_outgoing, tube.lead_returning)
        heights = 0.85 * gain * geometry.scale * tube.radii_mm  # as a share of the room that there is
        centres, middle = (geometry.edges[1:] + geometry.edges[:-1]) / 2, geometry.profile.center().y()
        for colour, lead, waves in (
            (theme.LIVE_OTHER, tube.lead_returning, tube.returning),
            (theme.LIVE, tube.lead_outgoing, tube.outgoing),
        ):
            painter.setPen(pen(colour))
            painter.drawPolyline(points(centres, middle - heights * waves))
            painter.drawPolyline(
                points(np.linspace(_LEFT, geometry.edges[0], len(lead)), middle - heights[0] * lead)
            )

    def _draw_coefficients(self, painter: QPainter, tube: synth.Tube, geometry: Geometry) -> None:
        area = geometry.coefficients
        coefficient_axis(painter, area)
        dot = min(3.0, 0.3 * float(np.diff(geometry.edges).min()))
        for junction, (x, reflection) in enumerate(
            zip(geometry.edges[1:-1].tolist(), tube.reflections.tolist(), strict=True)
        ):
            chosen, top = junction == self._junction, QPointF(x, coefficient_y(area, reflection))
            if chosen:
                painter.setPen(pen(tint(theme.TEXT, 90), Qt.PenStyle.DotLine))
                painter.drawLine(QPointF(x, geometry.profile.top()), QPointF(x, area.bottom()))
            colour = QColor(theme.TEXT if chosen else theme.ACCENT)
            painter.setPen(pen(colour))
            painter.setBrush(colour)
            painter.drawLine(QPointF(x, area.center().y()), top)
            painter.drawEllipse(top, dot + chosen, dot + chosen)

    def _draw_labels(self, painter: QPainter, tube: synth.Tube, geometry: Geometry) -> None:
        edges, foot, head = geometry.edges, self.height() - _BOTTOM / 2, _TOP / 2 + 1
        start = _LEFT if tube.lead_mm else edges[0]
        write(painter, start, head, tube.ends[0].capitalize(), Align.AlignLeft)
        write(painter, edges[-1], head, tube.ends[1].capitalize(), Align.AlignRight)
        if tube.lead_mm:
            write(
                painter, (_LEFT + edges[0]) / 2, foot, f"{tube.lead_mm:.0f} mm of cylinder, drawn shortened"
            )
        step = 10 if geometry.scale > 4.5 else 20
        for mm in range(0, int(tube.edges_mm[-1]) + 1, step):
            write(
                painter,
                edges[-1] - (tube.edges_mm[-1] - mm) * geometry.scale,
                foot,
                f"{mm} mm" if not mm else str(mm),
            )

        middle = (start + edges[-1]) / 2
        if self._junction is not None and self._junction < len(tube.reflections):
            place = tube.edges_mm[self._junction + 1]
            reading = f"k = {tube.reflections[self._junction]:+.3f} at {place:.0f} mm"
            write(painter, middle, head, reading.replace("-", "−"), colour=theme.TEXT)
        elif self._section is not None and self._section < len(tube.radii_mm):
            radius = tube.radii_mm[self._section]
            write(
                painter,
                middle,
                head,
                f"radius {radius:.1f} mm, area {np.pi * radius**2 / 100:.2f} cm²",
                colour=theme.TEXT,
            )
        elif self._subject.is_live:
            write(painter, middle - 8, head, "outgoing →", Align.AlignRight, theme.LIVE)
            write(painter, middle + 8, head, "← returning", Align.AlignLeft, theme.LIVE_OTHER)


def _tube_of(snapshot: synth.Snapshot | None) -> synth.Tube | None:
    return snapshot.shape if snapshot and isinstance(snapshot.shape, synth.Tube) else None
