import html
import re

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextDocument
from PySide6.QtTest import QTest

from qcrmut_engine.resources import manual
from qcrmut_gui.panels.guide import page_html


def test_f1_opens_the_guide_with_its_pictures_and_links(user, window):
    window.start.setFocus()
    user.press("F1")
    guide = user.form()
    pages = guide.pages
    assert pages.toPlainText().startswith("The window")
    name = re.search(r'<img src="([^"]+)"', pages.toHtml())[1]
    picture = pages.document().resource(QTextDocument.ResourceType.ImageResource.value, QUrl(name))
    assert picture.width() > 100
    assert pages.horizontalScrollBar().maximum() == 0

    user.press("Ctrl+F")
    user.write("when it does not exist anywhere")
    user.press("Return")
    assert guide.missing.text() == "Not on this page"
    user.type(guide.search, "suggests qubits")
    user.press("Return")
    on_link = pages.textCursor()
    on_link.setPosition(on_link.position() - 3)
    point = pages.cursorRect(on_link).center()
    QTest.mouseClick(pages.viewport(), Qt.MouseButton.LeftButton, pos=point)
    assert guide.contents.currentData() == "specifications.md"
    assert pages.verticalScrollBar().value() > 0
    user.click("Back", guide)
    assert pages.toPlainText().startswith("The window")
    user.choose(guide.contents, "Architecture")
    assert pages.toPlainText().startswith("Architecture")


def test_every_link_of_the_manual_leads_somewhere_in_it():
    drawn = {page: page_html(page, 800) for page in manual().glob("*.md")}
    links = [
        (page, html.unescape(link))
        for page, text in drawn.items()
        for link in re.findall(r'(?:href|src)="(?!https:)([^"]+)"', text)
    ]
    assert links
    for page, link in links:
        file, _, anchor = link.partition("#")
        target = page.parent / file if file else page
        assert target.is_file() and not file.startswith(".."), (page.name, link)
        assert not anchor or f'id="{anchor}"' in drawn[target], (page.name, link)
