"""Looking up addresses, and showing how exactly each was found."""

from collections.abc import Sequence

import streamlit as st

from dashboard.components.analysis import analyse
from dashboard.session.current import kept, tab
from dashboard.text import count, md
from engine.scenario import Site
from engine.scenario.road_status import full_address
from engine.service import roads
from engine.service.roads import Match

EXACTNESS = {
    "address": "The house",
    "street": "Only the street",
    "postcode": "Only the postcode",
    "town": "Only the town",
    roads.BY_HAND: "Placed by hand",
}


def show(sites: Sequence[Site], file: str | None) -> dict[str, Match] | None:
    """Gives the matches that wait to be used, once a look-up has ended."""
    if not (wanted := roads.sought(sites, rough_too=True)):
        return None
    with st.container(border=True):
        st.markdown(f"**{count(len(wanted), 'site')} with an address and no exact position**")
        server = st.text_input(
            "Nominatim server (optional)",
            help="It is sent the addresses that the map file lacks, one a second. Without it, nothing is sent, "
            "and those are put in the middle of their town.",
            **kept("roads.nominatim", ""),
        )
        work = roads.looking_up(sites, wanted, file, (server or "").strip() or None)
        matches = analyse(work, "Look up the addresses")
        if matches:
            exact = sum(not roads.is_rough(match.exactness) for match in matches.values())
            st.markdown(f"Found {len(matches):,} of {len(wanted):,}, and {exact:,} of them to the house.")
            st.button("Use these positions", type="primary", on_click=_use, args=(matches,))
        elif matches is not None:
            st.info(
                "Nothing more was found. Give a map file or a server, or place them by a click on the map."
            )
        st.caption(md("Addresses © OpenStreetMap contributors. Towns: GeoNames (CC BY 4.0)."))
    return matches


def _use(matches: dict[str, Match]) -> None:
    tab().propose_tables(roads.with_positions(tab().tables, matches), "Use the positions that were looked up")


def table(sites: Sequence[Site], matches: dict[str, Match] | None) -> None:
    """What a look-up has found, the least exact first."""
    if not matches:
        return
    order = ["", *reversed(roads.EXACTNESS)]
    wanted = [s for s in roads.sought(sites, rough_too=True) if s.id in matches or s.lat is None]
    found = [(site, matches.get(site.id) or Match(0, 0, "", "")) for site in wanted]
    rows = [
        {
            "Site": site.label,
            "Address": full_address(site),
            "Found": EXACTNESS.get(match.exactness, "Not found"),
            "As": match.found,
        }
        for site, match in sorted(found, key=lambda pair: order.index(pair[1].exactness))
    ]
    st.dataframe(rows, hide_index=True, height=min(38 + 35 * len(rows), 280))
