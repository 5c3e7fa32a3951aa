"""Comparing designs by their accounts."""

from typing import Any

from engine.network.model.accounts import NetworkAccounts


def rank(accounts: NetworkAccounts) -> tuple[bool, float, float]:
    """Lower is better: a design that keeps the rules, else the one that breaks them by least; then profit."""
    broken = sum(violation.amount or 1e9 for violation in accounts.violations)
    return not accounts.feasible, float(f"{broken:.9g}"), -accounts.profit


def brief(accounts: NetworkAccounts) -> dict[str, Any]:
    """A design's sites and ledger figures as plain values, for a method's records."""
    return {
        "depots": [depot.site.id for depot in accounts.depots],
        "plants": [plant.site.id for plant in accounts.plants],
        "feasible": accounts.feasible,
        "violation": accounts.violations[0].message if accounts.violations else "",
        "profit": accounts.profit,
        "cost": accounts.cost,
        "network_cost": accounts.network_cost,
        "costs": dict(accounts.costs),
    }
