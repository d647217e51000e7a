"""The page that `certify --report` writes. It holds its pictures, and loads nothing."""

import os
from typing import TYPE_CHECKING

from bounds.numbers.rational import short_text, size_text
from menulab.console.terminal import printable
from menulab.display.html import TEMPLATES, to_html
from menulab.display.proof import answer, certification_details
from menulab.display.steps import largest_loss
from menulab.functions.narration import narrate
from menulab.plots.instance import bands
from menulab.plots.proof import WATERFALL_HEIGHT, loads, trace, waterfall
from menulab.plots.style import detached_axes, embedded

if TYPE_CHECKING:
    from menulab.functions.certified_run import CertifiedRun


def report_page(result: "CertifiedRun") -> str:
    account, witness = result.account, result.witness
    drawings = {"waterfall": waterfall(result, detached_axes(5.0, WATERFALL_HEIGHT))}
    for draw in (bands, loads, trace) if witness.trace else (bands,):
        drawings[draw.__name__] = draw(result, detached_axes(4.6, 4.2))
    return TEMPLATES.get_template("report.html").render(
        title=f"{printable(os.path.basename(result.instance.name))} with menus of size {size_text(result.menus.k)}",
        answer=to_html(answer(result)),
        headline=[
            ("With all edges, E ν(G)", account.full),
            ("With the menus, E ν(H)", account.retained),
            ("By the paper's construction, E|Y|", account.certificate),
        ],
        eta=short_text(witness.capping.eta),
        largest_loss=largest_loss(account),
        pictures={name: embedded(ax) for name, ax in drawings.items()},
        narration=narrate(result),
        details=to_html(certification_details(result)),
    )
