"""How long work tells where it stands."""

from collections.abc import Callable

Tell = Callable[[float, str], None]
"""Takes the share that is done, and what is going on. It is called often, and raises to stop the work."""


def quiet(share: float, label: str) -> None:
    """For work that nobody watches."""
