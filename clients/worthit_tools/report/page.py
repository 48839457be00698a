"""Fills a report's template. Every value is escaped, and plots travel inside the page."""

import base64
import io
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure


def write_page(path: Path, template: str, **values: object) -> None:
    """Render `templates/<template>`. In it, `figure | embedded` is the `src` of an image."""
    environment = Environment(
        loader=PackageLoader("worthit_tools.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["embedded"] = _data_url
    path.write_text(environment.get_template(template).render(values), encoding="utf-8")


def _data_url(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=144, bbox_inches="tight")
    return "data:image/png;base64," + base64.b64encode(image.getvalue()).decode()
