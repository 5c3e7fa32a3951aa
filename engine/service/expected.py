"""The figures that a result leads with: the ledger's expected ones under uncertain demand, else its plain ones."""

from engine.delivery.study import DeliveryAccounts, Expected
from engine.solving import Accounts, Result

__all__ = ["Expected", "expected_of", "gain", "on_average", "only_misses_target"]


def expected_of(result: Result) -> Expected | None:
    """Only a delivery plan under uncertain demand has them."""
    return result.accounts.expected if isinstance(result.accounts, DeliveryAccounts) else None


def on_average(result: Result) -> Accounts:
    if (expected := expected_of(result)) is None:
        return result.accounts
    return Accounts(revenue=expected.revenue, costs=expected.costs, violations=result.violations)


def gain(result: Result, other: Result) -> float:
    """How much better the first plan is. Where trade goes on, the stock that it leaves beyond the other's counts.

    That stock is worth its transport at the cheaper plan's rate. At each plan's own rate, the dearer one would seem
    worse than it is merely because both run the opening stock down.
    """
    ours, theirs, lead = result.accounts, other.accounts, on_average(result).profit - on_average(other).profit
    if not (isinstance(ours, DeliveryAccounts) and isinstance(theirs, DeliveryAccounts)):
        return lead
    rate = min(filter(None, (ours.transport_rate, theirs.transport_rate)), default=0.0)
    return lead + rate * (ours.stock_ahead - theirs.stock_ahead)


def only_misses_target(result: Result) -> bool:
    """Whether the plan can be driven as it is, but falls short of the fill rate that was asked for."""
    return {violation.rule for violation in result.violations} == {"fill_rate"}
