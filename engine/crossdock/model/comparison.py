"""What deciding apart costs, who pays it, and the payment that would make the central plan suit both sides."""

from collections.abc import Mapping
from typing import Any

from engine.crossdock.model.accounts import CrossdockAccounts
from engine.crossdock.model.plan import Plan
from engine.solving import Result

OTHER_SIDE = {"vendor": "buyer", "buyer": "vendor"}
_CENT = 0.005


def compare(results: Mapping[str, Result[Plan, CrossdockAccounts]]) -> dict[str, Any]:
    """Section 3.2.4. `apart` has an entry for each side that might decide, where its plan is feasible."""
    central = results["centralized"].accounts
    apart = {
        side: _against_central(results[side].accounts, central, side)
        for side in OTHER_SIDE
        if central.feasible and results[side].feasible
    }
    currency = results["centralized"].scenario.settings.currency
    if central.feasible:
        sentences = [_sentence(side, apart.get(side), currency) for side in ("buyer", "vendor")]
    else:
        sentences = [f"No plan that was found meets every rule. {central.violations[0].message}"]
    return {
        "verdict": " ".join(sentences),
        "sentences": sentences,
        "proven": all(result.optimal for result in results.values()),
        "costs": {
            mode: {"vendor": r.accounts.vendor_cost, "buyer": r.accounts.buyer_cost, "total": r.cost}
            for mode, r in results.items()
        },
        "apart": apart,
    }


def _against_central(own: CrossdockAccounts, central: CrossdockAccounts, side: str) -> dict[str, Any]:
    """The decider gives up its gain for any payment above that; the other side pays up to its own loss."""
    other = OTHER_SIDE[side]
    gain, loss = central.paid_by(side) - own.paid_by(side), own.paid_by(other) - central.paid_by(other)
    payment = {"from": other, "to": side, "least": max(gain, 0.0), "most": loss}
    return {
        "extra_cost": own.cost - central.cost,
        "extra_share": (own.cost - central.cost) / central.cost if central.cost else 0.0,
        "decider_saves": gain,
        "other_pays": loss,
        "payment": payment if loss - max(gain, 0.0) > _CENT else None,
    }


def _sentence(side: str, apart: Mapping[str, Any] | None, currency: str) -> str:
    def money(amount: float) -> str:
        return f"{currency}{' ' * currency[-1:].isalpha()}{amount:,.{0 if abs(amount) >= 1000 else 2}f}"

    if apart is None:
        return f"No feasible plan was found for the {side} deciding alone."
    if apart["extra_cost"] < _CENT:
        return f"If the {side} decides alone, the chain pays no more than under a central plan."
    extra, saved, paid = (money(apart[name]) for name in ("extra_cost", "decider_saves", "other_pays"))
    return (
        f"If the {side} decides alone, the chain pays {extra} more ({apart['extra_share']:.1%}): "
        f"the {side} saves {saved}, and the {OTHER_SIDE[side]} pays {paid} more."
    )
