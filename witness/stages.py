"""One realization with what every stage of the construction does to each of its edges."""

from dataclasses import dataclass

import numpy as np

from arrivals.instance import layout_of
from arrivals.menu_rules import Menus
from arrivals.sampling import Design
from bounds.rational import read_whole
from bounds.runtime.streams import stream
from witness.completion import Completer
from witness.fitting import FittedPlan

MOST_ATTEMPTS = 16


@dataclass(frozen=True)
class StagedEdge:
    """An edge of G. `score` is None where the witness may not use it, and `cut` says that the cap removed it."""

    position: int
    state: int
    resource: int
    crucial: bool
    cut: bool
    score: float | None
    threshold: float
    in_witness: bool
    in_menu: bool
    y: float

    @property
    def passes(self) -> bool:
        """Whether the matcher saw it."""
        return self.score is not None and self.score >= self.threshold


def stage_edges(plan: FittedPlan, menus: Menus, seed: int) -> list[StagedEdge]:
    """The first of a few realizations that has a crucial edge, so that every stage has something to show."""
    layout, witness, completer = layout_of(menus.instance), plan.witness, Completer(plan, menus)
    key, crucial_states = (
        stream(read_whole(seed, "seed", least=0), "stages"),
        layout.edge_state[witness.capping.bands.crucial],
    )
    for attempt in range(MOST_ATTEMPTS):
        batch = Design.random(layout, 1).batch(key, attempt, 1)
        if np.isin(batch.profiles, crucial_states).any():
            break
    made, scores, responder = completer.realize(batch), witness.scores, completer.responder
    cut_off, active = responder.graph.cut_off(batch.profiles)[0], layout.at_both_ends(witness.capping.loads > 0)
    edges = []
    for position, state in enumerate(batch.profiles[0].tolist()):
        y = dict(zip(made.menus[0, position].tolist(), made.certificate[0, position].tolist(), strict=True))
        for edge in range(layout.edge_start[state], layout.edge_start[state + 1]) if state >= 0 else ():
            resource, crucial = int(layout.edge_resource[edge]), bool(witness.capping.bands.crucial[edge])
            cut = crucial and bool(cut_off[resource])
            edges.append(
                StagedEdge(
                    position=position,
                    state=state,
                    resource=resource,
                    crucial=crucial,
                    cut=cut,
                    score=float(scores[edge]) if crucial and not cut and active[edge] else None,
                    threshold=responder.threshold(batch, 0, position, edge),
                    in_witness=bool(made.witness[0, position] == edge),
                    in_menu=edge in y,
                    y=y.get(edge, 0.0),
                )
            )
    return edges
