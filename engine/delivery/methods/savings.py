"""Joining stores into tours, by the savings of Clarke and Wright (1964)."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from engine.delivery.methods.groundwork import Tour


def joined_tours(
    pairs: Iterable[Sequence[int]],
    loads: Mapping[int, float],
    truckload: Mapping[int, float],
    can_drive: Callable[[Tour], bool] = bool,
) -> list[Tour]:
    """Each store with a load starts alone. The `pairs` come best first, and join two tours of which they are ends."""
    ends: dict[int, tuple[Tour, float]] = {store: ((store,), load) for store, load in loads.items()}
    for last, first in pairs:
        if last in ends and first in ends and ends[last] is not ends[first]:
            (head, load), (tail, more) = ends[last], ends[first]
            if load + more <= truckload[last] + 1e-9:
                tour = (head if head[-1] == last else head[::-1]) + (tail if tail[0] == first else tail[::-1])
                if can_drive(tour):
                    del ends[last], ends[first]
                    ends[tour[0]] = ends[tour[-1]] = tour, load + more
    return sorted((tour for store, (tour, _) in ends.items() if store == tour[0]), key=min)
