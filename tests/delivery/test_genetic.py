"""A generation of Park's algorithm."""

from benchmarks.recipes import park
from engine.delivery.methods import genetic
from engine.delivery.methods.options import GeneticOptions
from engine.solving import Budget, Run
from engine.solving.evolution import seeded


def test_every_offspring_is_improved_and_no_parent_is_changed(monkeypatch):
    improved, improve = [], genetic.operators.improve
    monkeypatch.setattr(genetic.operators, "improve", lambda child: (improved.append(child), improve(child)))
    run = Run(Budget(iterations=5))
    with seeded(run):
        evolution = genetic._Evolution(park(6, 6, 1), run, GeneticOptions(population=12, elite=2))
        parents = evolution.first_population()
        before = [each.digest() for each in parents]
        children = evolution.next_population(parents)
    assert len(children) == 12
    assert all(child in parents for child in children[:2])
    assert all(child in improved for child in children[2:])
    assert [each.digest() for each in parents] == before
    assert max(each.fitness for each in children) >= max(each.fitness for each in parents)
