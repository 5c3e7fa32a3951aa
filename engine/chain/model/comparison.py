"""Franchise against regular chain: who earns what, and what would make the stores agree."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

from engine.chain.model.accounts import ChainAccounts
from engine.chain.model.ledger import ledger
from engine.chain.model.plan import FRANCHISE, REGULAR, Plan
from engine.chain.model.royalty import Royalty, royalty_curve
from engine.scenario import Scenario
from engine.solving import Found, Result

_CENT = 0.005


def standing(accounts: ChainAccounts) -> tuple[float, float]:
    """What makes one plan better than another: fewer broken rules a day, then more profit.

    A rule that names no day, such as a store's loss, is broken on every day, however long the calendar.
    """
    dated = sum(violation.day is not None for violation in accounts.violations)
    return dated - len(accounts.violations) - dated / accounts.cycle_days, accounts.profit


def settle(scenario: Scenario, found: Mapping[str, Found[Plan]]) -> Mapping[str, Found[Plan]]:
    """An owner can always run the franchise's calendar, so the owned chain takes it if it is better."""
    own, borrowed = (ledger(scenario, found[mode].plan, REGULAR) for mode in (REGULAR, FRANCHISE))
    if standing(borrowed) <= standing(own):
        return found
    note = "The search found no better calendar than the franchise's, so the owner runs that one."
    return {**found, REGULAR: Found(found[FRANCHISE].plan, notes=(note,))}


def compare(results: Mapping[str, Result[Plan, ChainAccounts]]) -> dict[str, Any]:
    """The two modes side by side, in money a day.

    `changes` leads from the franchise's profit to the regular chain's. A store's `payment` makes up what it
    would earn less on the regular calendar, at the same wholesale price. With every party as well off as
    under the franchise, `gain_to_share` is left: some with the distributor, and some with the stores that
    gain without a payment. `owner` has what the distributor keeps in each mode, which is all of an owned chain's
    profit. It leads the verdict once the scenario has a royalty, a fee or a running cost.
    """
    franchise, regular = results[FRANCHISE].accounts, results[REGULAR].accounts
    gain = regular.profit - franchise.profit
    stores = [
        {
            "site": franchise.scenario.sites[site].id,
            "name": franchise.scenario.sites[site].name,
            "franchise_cycle": before.cycle,
            "regular_cycle": after.cycle,
            "franchise_profit": before.profit,
            "regular_profit": after.profit,
            "payment": max(before.profit - after.profit, 0.0),
        }
        for site, before in franchise.stores.items()
        for after in [regular.stores[site]]
    ]
    payments = math.fsum(store["payment"] for store in stores)  # type: ignore[misc]
    with_distributor = regular.distributor_profit - franchise.distributor_profit - payments
    sentences, owner = _verdict(franchise, regular), _owner(franchise, regular)
    if owner and has_terms(franchise.scenario):
        sentences = owner["sentences"] if franchise.feasible else [*sentences, *owner["sentences"][1:]]
    return {
        "verdict": " ".join(sentences),
        "sentences": sentences,
        "better": _better(franchise, regular),
        "gain": gain,
        "owner": owner,
        "modes": {FRANCHISE: _parties(franchise), REGULAR: _parties(regular)},
        "changes": {
            "revenue": regular.revenue - franchise.revenue,
            **{line: franchise.costs[line] - amount for line, amount in regular.costs.items()},
        },
        "stores": stores,
        "payments": payments,
        "gain_to_share": gain,
        "gain_with_distributor": with_distributor,
        "gain_with_stores": gain - with_distributor,
    }


def has_terms(scenario: Scenario) -> bool:
    """Whether the scenario says enough to ask the owner's question, and not only that of the whole chain."""
    settings = scenario.settings
    given = settings.royalty, settings.franchise_fee, settings.owned_running_cost
    return any(given) or any(scenario.sites[store].running_cost for store in scenario.active("store"))


def _owner(franchise: ChainAccounts, regular: ChainAccounts) -> dict[str, Any] | None:
    """Nothing if a plan breaks a rule that no other royalty would mend."""
    if not regular.feasible or any(each.rule != "store_loses_money" for each in franchise.violations):
        return None
    curve, money = royalty_curve(franchise), partial(_money, franchise.scenario)
    even, ahead = curve.break_even(regular.profit), regular.profit - franchise.distributor_profit
    better = None if abs(ahead) < _CENT else REGULAR if ahead > 0 else FRANCHISE
    verdicts = {
        None: f"You keep the same by owning as by franchising: {money(regular.profit)} a day.",
        REGULAR: f"You keep {money(abs(ahead))} more a day by owning the stores than by franchising them.",
        FRANCHISE: f"You keep {money(abs(ahead))} more a day by franchising the stores than by owning them.",
    }
    return {
        FRANCHISE: franchise.distributor_profit,
        REGULAR: regular.profit,
        "better": better if franchise.feasible else REGULAR,
        "break_even": even._asdict() if even else None,
        "most_bearable_royalty": curve.most_bearable,
        "sentences": [verdicts[better], _break_even(even), _bearable(curve.most_bearable)],
    }


def _break_even(even: Royalty | None) -> str:
    if even is None:
        return "No royalty makes up for that."
    if not even.royalty:
        return "Franchising pays you as much or more even with no royalty."
    about, caveat = (
        ("about ", ", where some stores would order differently") if even.stores_changing else ("", "")
    )
    return f"The two break even at a royalty of {about}{even.royalty:.1%}{caveat}."


def _bearable(most: float) -> str:
    return "A store loses money at any royalty." if most < 0 else f"Above {most:.1%} a store loses money."


def _money(scenario: Scenario, amount: float) -> str:
    sign, digits = scenario.settings.currency, 0 if abs(amount) >= 1000 else 2
    return f"{'-' * (amount < 0)}{sign}{' ' * sign[-1:].isalpha()}{abs(amount):,.{digits}f}"


def _parties(accounts: ChainAccounts) -> dict[str, Any]:
    return {
        "profit": accounts.profit,
        "stores_profit": accounts.stores_profit,
        "distributor_profit": accounts.distributor_profit,
        "cycle_days": accounts.cycle_days,
        "feasible": accounts.feasible,
    }


def _better(franchise: ChainAccounts, regular: ChainAccounts) -> str | None:
    if franchise.feasible != regular.feasible:
        return FRANCHISE if franchise.feasible else REGULAR
    if not regular.feasible or abs(regular.profit - franchise.profit) < _CENT:
        return None
    return REGULAR if regular.profit > franchise.profit else FRANCHISE


def _verdict(franchise: ChainAccounts, regular: ChainAccounts) -> list[str]:
    """The answer, and then the broken rule that it rests on, if any."""
    names = {FRANCHISE: "a franchise", REGULAR: "an owned chain"}
    better, money = _better(franchise, regular), partial(_money, franchise.scenario)
    if better is None:
        if regular.feasible:
            return [f"Both modes earn the same: {money(regular.profit)} a day."]
        return ["Neither mode has a plan that keeps every rule.", str(regular.violations[0])]
    winner, loser = (regular, franchise) if better == REGULAR else (franchise, regular)
    if not loser.feasible:
        return [
            f"Only {names[better]} keeps every rule, and it earns {money(winner.profit)} a day.",
            f"As {names[loser.mode]}: {loser.violations[0]}",
        ]
    ahead = winner.profit - loser.profit
    share = f" ({ahead / loser.profit:.1%})" if loser.profit > 0 else ""
    return [f"{names[better].capitalize()} earns {money(ahead)}{share} more a day than {names[loser.mode]}."]
