"""The page that `certify --report` writes. It holds its pictures, and loads nothing."""

import base64
import os
import warnings
from typing import NamedTuple

import matplotlib
from matplotlib.axes import Axes

from bounds.rational import size_text
from menulab.certification import Certification
from menulab.display.html import TEMPLATES, to_html
from menulab.display.proof import certification
from menulab.plots.instance import bands
from menulab.plots.outcome import STAGES, draw_stages, score_margins
from menulab.plots.proof import loads, trace, waterfall
from menulab.plots.style import detached_axes, svg_text
from menulab.terminal import printable
from witness.stages import stage_edges


class _Picture(NamedTuple):
    address: str
    description: str


def _picture(ax: Axes) -> _Picture:
    with matplotlib.rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        # The browser draws the letters, with fonts that Matplotlib may lack.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        drawing = svg_text(ax, dpi=200)
    return _Picture(f"data:image/svg+xml;base64,{base64.b64encode(drawing.encode()).decode()}", ax.get_title())


def report_page(result: Certification) -> str:
    account, edges = result.account, stage_edges(result.plan, result.menus, 0)
    panels = draw_stages(result, edges, STAGES.values(), [detached_axes(3.6, 3.6) for _ in STAGES])
    if (margins := score_margins(edges, detached_axes(3.6, 3.6))).has_data():
        panels.append(margins)
    return TEMPLATES.get_template("report.html").render(
        title=f"{printable(os.path.basename(result.instance.name))} with menus of size {size_text(result.menus.k)}",
        headline=[
            ("All edges match, E ν(G)", account.full),
            ("The menus keep, E ν(H)", account.retained),
            ("The proof accounts for, E|Y|", account.certificate),
        ],
        checks="The LP checks and the checker accept." if result.passed else "A CHECK FAILED: see below.",
        details=to_html(certification(result)),
        account=[_picture(draw(result, detached_axes(5.2, 4.8))) for draw in (waterfall, bands)],
        witness=[_picture(draw(result, detached_axes(5.2, 4.2))) for draw in (trace, loads)],
        stages=[_picture(panel) for panel in panels],
    )
