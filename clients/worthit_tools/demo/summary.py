"""What the service found, beside the truth that it could not see."""

from worthit_client import Impact
from worthit_tools.demo.fleet import CITY, DRIVERS
from worthit_tools.demo.truth import Truth
from worthit_tools.simulator.summary import print_table


def print_summary(impact: Impact, truth: Truth) -> None:
    print(
        f"In the made-up city of {CITY}, {DRIVERS} new drivers saw the advice on"
        f" {truth.advised_shifts} shifts.\nOn {truth.shadow_shifts} others, drawn by chance, it"
        " was hidden and each kept a rule of their own.\n"
    )
    print(_finding(impact), end="\n\n")
    if not truth.pay_per_hour:
        return
    advised, *_ = truth.pay_per_hour.values()
    rows = [
        (name, f"{pay:,.2f}", f"{advised - pay:+,.2f}") for name, pay in truth.pay_per_hour.items()
    ]
    print_table(
        "The truth about the advised shifts, which only a simulator knows:",
        ("Policy", "Pay per hour", "worthit gains"),
        [rows[0][:2], *rows[1:]],
        "Pay is expected pay after costs. The best threshold is chosen in hindsight.\n"
        "Without advice, drivers leave the quietest places by habit.",
    )


def _finding(impact: Impact) -> str:
    if (gain := impact.measured_gain) is None:
        reason = impact.reasons["measured_gain"].replace("_", " ")
        return f"The service cannot measure the gain yet: {reason}."
    finding = (
        f"The service measures a gain of {gain.per_hour:+,.2f} an hour"
        f" (95% range {gain.low:+,.2f} to {gain.high:+,.2f})."
    )
    if gain.low <= 0 <= gain.high:
        finding += "\nThat may be chance. More --days narrow the range."
    return finding
