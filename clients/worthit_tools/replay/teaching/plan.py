"""What a warm start is to teach, and what the user should know of that."""

import time
from dataclasses import replace

import numpy as np

from worthit_tools.errors import UserError
from worthit_tools.logs.log import Log, cite_lines
from worthit_tools.play import Offers
from worthit_tools.replay.costs import Costs
from worthit_tools.replay.market import offer_rates, offers_of
from worthit_tools.replay.run import Options
from worthit_tools.replay.streams import stream_of


def offers_to_teach(log: Log, costs: Costs, options: Options, *, as_group: bool) -> Offers:
    """A wait of NaN is left for the service to judge from the times."""
    rate, *others = offer_rates(log, options.offers_per_hour, options.slots)
    if others:
        cause = "" if options.offers_per_hour else f", and the file cannot tell it: {log.waits}"
        raise UserError(f"--warm-start needs one --offers-per-hour{cause}")
    offers = offers_of(log, rate, hide_pay=options.hide_pay, costs=costs)
    if options.slots > 1:
        return replace(offers, waited_s=stream_of(log, rate, options.slots, options.seed).waited_s)
    if rate.waits is None or log.at is None or (log.agents > 1 and not as_group):
        return offers
    # A made-up wait after a break would be charged to the place where the last shift ended.
    return replace(
        offers, waited_s=np.where(log.at < time.time(), rate.waits.seconds, offers.waited_s)
    )


def warnings_of(log: Log, slots: int, *, as_group: bool) -> list[str]:
    said = []
    if log.zone_is_unknown:
        said.append(
            "The times have no zone and were taught as UTC. If they are local times, the busy "
            "hours are learned wrongly: start afresh with --timezone."
        )
    if as_group and log.agent and len(unnamed := log.line[log.agent.codes < 0]):
        said.append(f"No agent is named on {cite_lines(unnamed)}, so none was taught that.")
    if (log.place or log.destination) and log.agents > 1 and slots == 1 and not as_group:
        said.append(
            "Places were not taught, since one agent cannot have been in all of them. --as-group "
            "teaches each agent its own."
        )
    return said
