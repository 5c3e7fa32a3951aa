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
    """How much better the first plan is. Where trade goes on, the stock that each leaves is counted."""
    return result.accounts.merit - other.accounts.merit


def only_misses_target(result: Result) -> bool:
    """Whether the plan can be driven as it is, but falls short of the fill rate that was asked for."""
    return {violation.rule for violation in result.violations} == {"fill_rate"}
