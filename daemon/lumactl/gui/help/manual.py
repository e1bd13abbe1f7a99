"""The manual that comes with lumad. Few desktops have a program that shows Markdown, so the window does."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextCursor, QTextDocument
from PySide6.QtWidgets import QTextBrowser, QWidget

import lumad
from lumactl.gui.widgets.basics import GAP, MARGIN, Button, Dialog, column, row
from lumad.language import _

_FOLDERS = (Path(lumad.__file__).parent / "data/manual", Path("/usr/share/doc/lumad"))
_SIZE = (120, 38)  # in characters and lines


def front_page() -> Path | None:
    return next((each / "README.md" for each in _FOLDERS if (each / "README.md").is_file()), None)


class Manual(Dialog):
    def __init__(self, parent: QWidget, front: Path) -> None:
        super().__init__(parent, _("Manual"))
        pages = _Pages()
        back = Button(_("&Back"), pages.backward)
        back.setEnabled(False)
        pages.backwardAvailable.connect(back.setEnabled)
        buttons = row(back, Button(_("&First page"), pages.home), None, Button(_("Close"), self.reject))
        self.setLayout(column(pages, buttons, margin=GAP))
        metrics = self.fontMetrics()
        self.resize(_SIZE[0] * metrics.averageCharWidth(), _SIZE[1] * metrics.height())
        self.resize(self.size().boundedTo(self.screen().availableSize()))
        pages.follow(QUrl.fromLocalFile(front))


class _Pages(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName(_("Manual"))
        self.document().setDocumentMargin(MARGIN)
        self.anchorClicked.connect(self.follow)

    def follow(self, link: QUrl) -> None:
        url = self.source().resolved(link)
        if not url.isLocalFile():
            QDesktopServices.openUrl(url)
        elif url.path().endswith(".md") and Path(url.toLocalFile()).is_file():
            self.setSource(url, QTextDocument.ResourceType.MarkdownResource)
            self._scroll_to(url.fragment())

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        """A picture is no wider than the page."""
        if kind != QTextDocument.ResourceType.ImageResource.value:
            return super().loadResource(kind, name)
        image = QImage(self.source().resolved(name).toLocalFile())
        width = self.window().width() - 6 * MARGIN
        smooth = Qt.TransformationMode.SmoothTransformation
        return image.scaledToWidth(width, smooth) if image.width() > width else image

    def _scroll_to(self, anchor: str) -> None:
        """Qt gives a heading no anchor."""
        block = self.document().begin()
        while anchor and block.isValid():
            name = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and name == anchor:
                self.moveCursor(QTextCursor.MoveOperation.End)
                self.setTextCursor(QTextCursor(block))
                return
            block = block.next()
