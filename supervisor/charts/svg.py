"""An SVG document in which any text stays text."""

import unicodedata
from xml.etree.ElementTree import Element, SubElement, indent, tostring

NAMESPACE = "http://www.w3.org/2000/svg"
LETTER_WIDTH = 0.64
"""In ems: a digit in the widest of the usual sans-serif fonts."""


def document(width: float, height: float, title: str, style: str) -> Element:
    size = {"width": f"{width:.0f}", "height": f"{height:.0f}"}
    root = Element("svg", size, xmlns=NAMESPACE, viewBox=f"0 0 {' '.join(size.values())}")
    add(root, "title", title)
    add(root, "style").text = style
    return root


def add(parent: Element, tag: str, text: str = "", **attributes: str | float) -> Element:
    """`text_anchor` stands for `text-anchor`, and `class_` for `class`."""
    element = SubElement(parent, tag)
    for name, value in attributes.items():
        shown = value if isinstance(value, str) else f"{round(value, 2):g}"
        element.set(name.rstrip("_").replace("_", "-"), shown)
    # XML has no way to hold most control characters, even escaped.
    element.text = "".join(sign if sign.isprintable() else "\ufffd" for sign in text)
    return element


def text_width(text: str, size: float) -> float:
    """A generous estimate, since the reader's fonts are unknown."""
    wide = sum(sign in "MWmw@%" or unicodedata.east_asian_width(sign) == "W" for sign in text)
    capitals = sum(map(str.isupper, text))
    return size * (LETTER_WIDTH * len(text) + 0.4 * wide + 0.1 * capitals)


def shortened(text: str, size: float, room: float) -> str:
    if text_width(text, size) <= room:
        return text
    while text and text_width(f"{text}…", size) > room:
        text = text[:-1]
    return f"{text}…"


def markup(root: Element) -> str:
    indent(root, space="")
    return tostring(root, encoding="unicode") + "\n"
