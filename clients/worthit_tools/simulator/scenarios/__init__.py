"""Scenarios are data. The paper's three and the others are TOML files, like a user's own."""

from worthit_tools.simulator.scenarios.catalogue import SCENARIO_NAMES, load_scenario
from worthit_tools.simulator.scenarios.market import Market
from worthit_tools.simulator.scenarios.scenario import Draw, Scenario

__all__ = ["SCENARIO_NAMES", "Draw", "Market", "Scenario", "load_scenario"]
