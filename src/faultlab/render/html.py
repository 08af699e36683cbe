"""A Document as one HTML file that needs no network."""

from functools import cache

import jinja2
from markupsafe import Markup

from faultlab.render.differences import marked_cells, side_lines
from faultlab.render.document import Document, whole
from faultlab.render.plots import to_svg
from faultlab.version import __version__


def to_html(document: Document) -> str:
    """The page, with its plots inline. Only Matplotlib's SVG, itself escaped, is trusted."""
    parts = list(whole(document.blocks))
    return _template().render(document=document, parts=parts, version=__version__)


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("faultlab.render"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters.update(
        cells=marked_cells,
        lines=side_lines,
        svg=lambda plot: Markup(to_svg(plot)),
        kind=lambda block: type(block).__name__,
    )
    return environment.get_template("page.html")
