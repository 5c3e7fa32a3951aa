from itertools import product

import pytest

from engine.crossdock.methods.genetic.archive import Archive
from engine.solving import Run
from engine.solving.evolution import seeded

VALUES = ([1, 2, 3, 4, 5], [2, 4, 6, 8], [5, 7, 11, 13])
SOLUTIONS = [(2, 6, 11), (3, 4, 7), (1, 8, 5), (5, 2, 11), (4, 4, 5), (3, 8, 13), (5, 6, 7)]
S1, S2, S3, S4, S5, S6, S7 = POINTS = [tuple(map(list.index, VALUES, solution)) for solution in SOLUTIONS]


def filled(points, **settings):
    archive = Archive(VALUES, **settings)
    assert [archive.visit(point) for point in points] == list(points)
    return archive


def test_the_papers_first_three_solutions():
    archive = filled([S1, S2])
    assert (archive.root.point, archive.root.size) == (S1, 80)
    assert (archive.root.left.point, archive.root.left.size, archive.root.right) == (S2, 80, None)
    archive.visit(S3)
    assert archive.root.right.point == S3
    assert archive.differences(S2, S3) == pytest.approx([0.5, 0.67, 0.25], abs=0.005)
    assert VALUES[0][: archive.separation(S2, S3, 0) + 1] == [1, 2]
    assert (archive.root.axis, VALUES[1][archive.root.cut]) == (1, 6)
    assert (archive.root.left.size, archive.root.right.size) == (60, 20)


def test_the_papers_fourth_solution_goes_under_the_second():
    archive = filled([S1, S2, S3, S4])
    assert [archive.differences(S4, other)[1] for other in (S2, S3)] == pytest.approx([0.33, 1.0], abs=0.005)
    assert archive.root.left.left.point == S4


def test_the_papers_seven_solutions_make_seven_nodes():
    def shape(node):
        return node and (node.point, shape(node.left), shape(node.right))

    archive = filled(POINTS)
    # S4 and S5 differ most in z, where S7 is nearer to S5.
    under_s2 = (S2, (S4, None, None), (S5, (S7, None, None), None))
    assert shape(archive.root) == (S1, under_s2, (S3, (S6, None, None), None))
    assert archive.nodes == 7


@pytest.mark.parametrize("seed", range(10))
def test_a_revisit_is_mutated_within_its_own_subspace(seed):
    with seeded(Run(seed=seed)):
        mutant = filled(POINTS).visit(S3)
    assert mutant not in POINTS
    assert VALUES[1][mutant[1]] == 8


@pytest.mark.parametrize("seed", range(10))
def test_revisits_backtrack_until_every_point_is_visited_once_and_the_tree_is_pruned(seed):
    archive = filled(POINTS)
    with seeded(Run(seed=seed)):
        mutants = list(iter(lambda: archive.visit(S3), None))
    assert sorted(POINTS + mutants) == list(product(range(5), range(4), range(4)))
    assert all(VALUES[1][mutant[1]] == 8 for mutant in mutants[:18])
    assert (archive.exhausted, archive.nodes) == (True, 1)


def test_a_lower_claim_limit_gives_up_subspaces_before_they_are_full():
    archive = filled([S1], claim_limit=0.6)
    with seeded(Run(seed=0)):
        mutants = list(iter(lambda: archive.visit(S1), None))
    assert len(set(mutants) - {S1}) == len(mutants) < 79


def test_steps_are_large_where_little_is_explored_and_then_shrink():
    archive, point = Archive([range(4)] * 30), (1,) * 30
    with seeded(Run(seed=0)):
        changed = [sum(gene != 1 for gene in archive.visit(point)) for _ in range(300)][1:]
    assert min(changed[:3]) > 12
    assert sum(changed[-20:]) / 20 < 4
