"""HTML from the templates beside this file. Every value is escaped unless it is marked safe."""

import base64
import operator
from typing import Any
from xml.etree import ElementTree

import jinja2

from modelc.analysis.display.findings import format_similarity
from modelc.analysis.display.text import readable, units


def _embedded(svg: bytes) -> str:
    """As an image, a picture keeps its ids and styles to itself."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _points(svg: bytes) -> float:
    """A picture's own width."""
    return float(ElementTree.fromstring(svg).attrib["width"].removesuffix("pt"))


_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader("modelc.analysis.display"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(
    embedded=_embedded, index=format_similarity, points=_points, readable=readable, units=units
)
_ENVIRONMENT.tests["has"] = operator.contains


def render(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(f"{template}.html.jinja").render(values)
