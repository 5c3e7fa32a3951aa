"""What a driver needs to find a site and get in: its address, phone and notes, and a link that navigates there."""

import re
from html import escape
from urllib.parse import urlencode

from engine.roads.addresses.match import is_rough
from engine.scenario import Site
from engine.scenario.road_status import full_address

_DIRECTIONS = "https://www.google.com/maps/dir/"
_ONE_NUMBER = re.compile(r"\+?[\d\s().-]{5,22}")


def contact(site: Site) -> str:
    """HTML for the place under a site's name."""
    lines = [escape(full_address(site)), _phone(site.phone), site.notes and f"<b>{escape(site.notes)}</b>"]
    return "".join(f'<div class="contact">{line}</div>' for line in lines if line) + _navigation(site)


def _phone(text: str) -> str:
    if not _ONE_NUMBER.fullmatch(text):
        return escape(text)
    digits = re.sub(r"[^+\d]", "", text.replace("(0)", "") if text.startswith("+") else text)
    return f'<a href="tel:{digits}">{escape(text)}</a>'


def _navigation(site: Site) -> str:
    """To the position, unless that is only near the address. It opens the phone's own maps, if it has them."""
    exact = site.lat is not None and not (is_rough(site.located) and site.address)
    if not (exact or site.address):
        return ""
    goal = f"{site.lat:.6f},{site.lon:.6f}" if exact else full_address(site)
    link = escape(f"{_DIRECTIONS}?{urlencode({'api': 1, 'destination': goal}, safe=',')}")
    return f'<a class="navigate" href="{link}" target="_blank" rel="noreferrer">Navigate</a>'
