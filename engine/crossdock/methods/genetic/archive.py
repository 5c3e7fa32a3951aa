"""The tree archive of visited solutions, and the mutation that it guides (Dolgui, sections 3.1.3 and 3.1.4)."""

import math
import random
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from operator import lt

Point = tuple[int, ...]
"""For each dimension, the place of its value among those that it may take."""
Box = dict[int, tuple[int, int]]
"""The first and last place in each dimension that has been narrowed."""

_WALK_STEPS = 30


@dataclass(eq=False, slots=True)
class Node:
    """A solution and its subspace of `size` points. A `closed` one has nothing left to visit, and no children.

    With two children, the subspace is cut along `axis`: places up to `cut` go to `low`, and the others to `high`.
    """

    point: Point
    size: int
    visited: list[Point] = field(default_factory=list)
    """Until the subspace is cut: the visited points in it, which include those of ancestors."""
    left: "Node | None" = None
    right: "Node | None" = None
    axis: int = 0
    cut: int = 0
    closed: bool = False
    separations: tuple[tuple[int, int], ...] = ()
    """Each dimension in which the two children differ, with the last place on the lower one's side."""

    def sides(self) -> tuple["Node", "Node"]:
        """The two children, the one with the lower places first."""
        assert self.left is not None
        assert self.right is not None
        return (self.left, self.right) if self.left.point[self.axis] <= self.cut else (self.right, self.left)


class Archive:
    """A binary space partitioning tree over the points whose dimensions take these ascending `values`.

    A subspace counts as a single point once the share `claim_limit` of its dimensions have one value left: the
    paper's singleton claim limit. The paper cuts every dimension at a fork, which leaves part of the parent to
    neither child. So those cuts size a mutation, and solutions are stored by the one dimension that it sends them by.
    """

    def __init__(self, values: Sequence[Sequence[float]], claim_limit: float = 1.0) -> None:
        self.values, self.claim_limit = values, claim_limit
        self.root: Node | None = None
        self.nodes = 0
        self._scaled = [[(v - each[0]) / (each[-1] - each[0] or 1) for v in each] for each in values]
        self._varying = [axis for axis, each in enumerate(values) if len(each) > 1]

    @property
    def exhausted(self) -> bool:
        return self.root is not None and self.root.closed

    def differences(self, one: Point, other: Point) -> list[float]:
        """How far two points are apart in each dimension, with its range scaled to 1."""
        return [abs(each[a] - each[b]) for each, a, b in zip(self._scaled, one, other, strict=True)]

    def separation(self, one: Point, other: Point, axis: int) -> int:
        """The last place on the lower side of two points' mean. The mean itself belongs to that side."""
        values = self.values[axis]
        return bisect_right(values, (values[one[axis]] + values[other[axis]]) / 2) - 1

    def path(self, point: Point) -> list[Node]:
        """The nodes whose subspaces hold a point, from the root down."""
        path = [self.root] if self.root else []
        while path and (node := path[-1]).left and node.right:
            on_left = (point[node.axis] <= node.cut) == (node.left.point[node.axis] <= node.cut)
            path.append(node.left if on_left else node.right)
        return path

    def visit(self, point: Point) -> Point | None:
        """Store a point, or a mutation of it if it is a revisit, and return what was stored.

        Nothing is returned once the whole space has been visited.
        """
        path = self.path(point)
        if path and (path[-1].closed or point in path[-1].visited):
            if self.exhausted:
                return None
            point = self._mutate(point, path)
            path = self.path(point)
        self._store(point, path)
        return point

    def _store(self, point: Point, path: list[Node]) -> None:
        self.nodes += 1
        if not path:
            self.root = Node(point, math.prod(map(len, self.values)), [point])
            path = [self.root]
        elif (parent := path[-1]).left is None:
            parent.left = Node(point, parent.size)  # An only child shares its parent's subspace.
            parent.visited.append(point)
        else:
            parent.right = Node(point, parent.size)
            self._fork(parent, parent.left.point, point, self._box(path))
        for node in reversed(path):
            full = all(side.closed for side in node.sides()) if node.right else len(node.visited) == node.size
            if not full:
                break
            self._prune(node)

    def _fork(self, parent: Node, left: Point, right: Point, box: Box) -> None:
        """Share the parent's subspace between its children, along the dimension in which they differ most."""
        apart = self.differences(left, right)
        axis = parent.axis = apart.index(max(apart))
        parent.separations = tuple(
            (at, self.separation(left, right, at)) for at, far in enumerate(apart) if far
        )
        cut = parent.cut = self.separation(left, right, axis)
        first, last = self._range(box, axis)
        for child, (start, end) in zip(parent.sides(), ((first, cut), (cut + 1, last)), strict=True):
            child.size = parent.size // (last - first + 1) * (end - start + 1)
            child.visited = [point for point in (*parent.visited, right) if start <= point[axis] <= end]
            single = sum(low == high for low, high in (box | {axis: (start, end)}).values())
            child.closed = len(child.visited) == child.size or single >= self.claim_limit * len(self._varying)
        parent.visited = []

    def _prune(self, node: Node) -> None:
        """Forget what is under a subspace that is used up: any point in it is now a revisit."""
        self.nodes -= (node.left is not None) + (node.right is not None)
        node.closed, node.left, node.right, node.visited = True, None, None, []

    def _range(self, box: Box, axis: int) -> tuple[int, int]:
        return box.get(axis) or (0, len(self.values[axis]) - 1)

    def _box(self, path: Sequence[Node]) -> Box:
        """The subspace of a path's last node."""
        box: Box = {}
        for parent, child in pairwise(path):
            first, last = self._range(box, parent.axis)
            lower = child.point[parent.axis] <= parent.cut
            box[parent.axis] = (first, parent.cut) if lower else (parent.cut + 1, last)
        return box

    def _mutate(self, point: Point, path: list[Node]) -> Point:
        """An unvisited point in the subspace of the node that holds this one, or else of its nearest open ancestor."""
        step = max(self._unexplored(point, path), 1)
        holder = next((depth for depth, node in enumerate(path) if node.point == point), len(path) - 1)
        path = [node for node in path[: holder + 1] if not node.closed]
        box, genes = self._box(path), list(point)
        for count in (step, *[1] * _WALK_STEPS):
            for axis in random.sample(self._varying, count):
                genes[axis] = random.randint(*self._range(box, axis))
            if (drawn := tuple(genes)) != point:
                leaf = self.path(drawn)[-1]
                if not leaf.closed and drawn not in leaf.visited:
                    return drawn
        return self._nearest_unvisited(point, path)

    def _unexplored(self, point: Point, path: list[Node]) -> int:
        """In how many dimensions the forks above a point leave it a choice: the size of a step (section 3.1.4).

        Every visit nearby adds a fork, so steps are large where little is explored, and then shrink.
        """
        first, last = [0] * len(point), [len(each) - 1 for each in self.values]
        for node in path:
            for axis, cut in node.separations:
                if point[axis] <= cut:
                    last[axis] = min(last[axis], cut)
                else:
                    first[axis] = max(first[axis], cut + 1)
        return sum(map(lt, first, last))

    def _nearest_unvisited(self, point: Point, path: list[Node]) -> Point:
        """Where little is left, go straight to an open leaf, and search from its nearest point."""
        while (node := path[-1]).right:
            low, high = node.sides()
            near, far = (low, high) if point[node.axis] <= node.cut else (high, low)
            path.append(far if near.closed else near)
        box = self._box(path)
        ranges = [self._range(box, axis) for axis in range(len(point))]
        genes = [min(max(gene, first), last) for gene, (first, last) in zip(point, ranges, strict=True)]
        open_axes = [axis for axis, (first, last) in enumerate(ranges) if first < last]
        while tuple(genes) in path[-1].visited:
            axis = random.choice(open_axes)
            genes[axis] = random.randint(*ranges[axis])
        return tuple(genes)
