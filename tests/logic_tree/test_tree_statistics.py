"""The exact mean, convolution, enumeration and sampling, held to each other and to closed forms."""

import itertools
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.stats import binom

from hazard import InputError
from hazard.logic_tree import convolution, factor
from hazard.logic_tree.graph import Branch, BranchSet, LogicTree
from hazard.logic_tree.paths import sample_paths
from hazard.logic_tree.sensitivity import pinned_means, pinnings
from hazard.logic_tree.statistics import Rules, Statistics

FRACTILES = np.array([0.01, 0.16, 0.5, 0.84, 0.99])


def branch_set(name, weights, sources, when=()):
    return BranchSet(name, name, tuple(Branch(str(i), w) for i, w in enumerate(weights)), tuple(sources), when)


def random_tree(seed):
    """Own, shared and conditional sets, sources that some paths leave out, and curves spread over decades."""
    rng = np.random.default_rng(seed)
    names, sets = [f"s{i}" for i in range(rng.integers(2, 7))], []

    def condition(chance):
        if not sets or rng.random() > chance:
            return ()
        earlier = sets[rng.integers(len(sets))]
        return (frozenset((earlier.id, b.name) for b in earlier.branches[: rng.integers(1, len(earlier.branches))]),)

    for number in range(rng.integers(3, 9)):
        count = rng.integers(2, 4)
        weights = np.full(count, 1 / count) if rng.random() < 0.5 else rng.dirichlet(np.ones(count))
        sources = rng.choice(names, rng.choice([1, 1, 2, len(names)]), replace=False).tolist()
        sets.append(branch_set(f"b{number}", weights, sources, condition(0.3)))
    tree = LogicTree(sets, {name: condition(0.25) for name in names})
    present = np.array([end.present for end in tree.end_branches])[:, None]
    values = np.exp(rng.normal(0, [0.1, 1, 4, 1], (len(present), 4))) * [1e-3, 0.5, 1e-9, 1e-5]
    values[:, 3] *= rng.random(len(present)) < 0.4  # cut off by the truncation
    return tree, values * present


def every_path(tree, values):
    """Weights and totals by brute force: every branch of every set, whether or not the path reaches the set."""
    sets, weights, totals = list(tree.sets.values()), [], []
    for branches in itertools.product(*(s.branches for s in sets)):
        taken = set()
        for s, branch in zip(sets, branches, strict=True):
            if all(clause & taken for clause in s.when):
                taken.add((s.id, branch.name))
        rows = [row for row, end in enumerate(tree.end_branches) if taken.issuperset(end.choices)]
        assert len(rows) == len(tree.sources)
        weights.append(np.prod([branch.weight for branch in branches]))
        totals.append(values[rows].sum(axis=0))
    return np.array(weights), np.array(totals)


def smallest_reaching(weights, totals, fractiles):
    order = np.argsort(totals, axis=0)
    cumulative, ranked = np.cumsum(weights[order], axis=0), np.take_along_axis(totals, order, 0)
    return np.array([ranked[(cumulative < q - 1e-11).sum(axis=0), range(totals.shape[1])] for q in fractiles])


def summary(tree, values, method, fractiles=FRACTILES, **rules):
    statistics = Statistics(tree, Rules(method, **rules))
    found, errors = statistics.solver().fractiles(values, np.array(fractiles))
    return SimpleNamespace(mean=statistics.mean(values), fractiles=found, errors=errors, method=statistics.method)


@pytest.mark.parametrize("seed", range(40))
def test_three_methods_agree_on_a_random_tree(seed, monkeypatch):
    monkeypatch.setattr(convolution, "is_listed", lambda fork: fork.paths <= [1, 4, 64][seed % 3])
    tree, values = random_tree(seed)
    weights, totals = every_path(tree, values)
    exact = smallest_reaching(weights, totals, FRACTILES)
    listed, convolved, sampled = (summary(tree, values, m) for m in ("enumeration", "convolution", "sampling"))

    for result in (listed, convolved, sampled):
        np.testing.assert_allclose(-np.expm1(-result.mean), weights @ -np.expm1(-totals), rtol=1e-11)
    np.testing.assert_allclose(listed.fractiles, exact, rtol=1e-12)
    assert convolved.errors.max() <= 0.004
    assert (np.abs(convolved.fractiles - exact) <= (convolved.errors + 1e-9) * exact).all()
    margin = 4.5 * np.sqrt(FRACTILES * (1 - FRACTILES) / Rules.samples)
    assert (sampled.fractiles >= smallest_reaching(weights, totals, FRACTILES - margin) * (1 - 1e-12)).all()
    assert (sampled.fractiles <= smallest_reaching(weights, totals, FRACTILES + margin) * (1 + 1e-12)).all()


def test_billions_of_paths_give_the_binomial_fractiles():
    tree = LogicTree(
        [branch_set(f"b{i}", [0.25, 0.5, 0.25], [f"s{i}"]) for i in range(20)], {f"s{i}": () for i in range(20)}
    )
    values = 1e-9 * np.tile([0.5, 1, 1.5], 20)[:, None]
    assert Statistics(tree, Rules()).paths == 3_486_784_401
    result, exact = summary(tree, values, "auto"), 1e-9 * (10 + 0.5 * binom.ppf(FRACTILES, 40, 0.5))
    assert (np.abs(result.fractiles[:, 0] / exact - 1) <= result.errors[:, 0] + 1e-12).all()
    for seed in (1, 2):
        sampled = summary(tree, values, "sampling", seed=seed)
        np.testing.assert_allclose(sampled.mean, 20e-9, rtol=1e-8)
        assert sampled.errors.max() > 0
    with pytest.raises(InputError, match=r"3\.4868e9 paths"):
        summary(tree, values, "enumeration")


def test_sets_are_sampled_independently():
    tree = LogicTree([branch_set(name, [1 / 3] * 3, ["s"]) for name in "abc"], {"s": ()})
    drawn, again, other = (sample_paths(tree, tree.weights(), 10_000, seed) for seed in (0, 0, 1))
    counts = Counter(zip(*drawn.branches.values(), strict=True))
    assert len(counts) == 27 and all(abs(count - 370) < 4 * 19 for count in counts.values())
    assert np.array_equal(drawn.rows, again.rows) and not np.array_equal(drawn.rows, other.rows)


@pytest.mark.parametrize("method", ["enumeration", "convolution"])
@pytest.mark.parametrize("count", [2, 6, 10, 14, 98])
def test_a_median_in_a_gap_takes_the_lower_side(method, count):
    tree = LogicTree([branch_set("b", [1 / count] * count, ["s"])], {"s": ()})
    values = np.repeat([1.0, 1.15], count // 2)[:, None]
    assert summary(tree, values, method, [0.5, 0.5001]).fractiles[:, 0] == pytest.approx([1, 1.15], rel=0.004)


@pytest.mark.parametrize("seed", range(10))
def test_pinned_trees_average_to_the_whole(seed):
    tree, _ = random_tree(seed)

    def mean_probability(tree):
        values = [
            0.1 * end.present * sum(int(b) + 1 for s, b in end.choices if end.source in tree.sets[s].sources)
            for end in tree.end_branches
        ]
        return -np.expm1(-Statistics(tree, Rules()).mean(np.reshape(values, (-1, 1))))

    for pinned in tree.sets.values():
        parts = [branch.weight * mean_probability(tree.fixed({pinned.id: branch.name})) for branch in pinned.branches]
        assert sum(parts) == pytest.approx(mean_probability(tree), rel=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_every_pinned_mean_is_that_of_a_listing_with_the_branch_certain(seed):
    tree, values = random_tree(seed)
    if seed % 2:  # a branch of no weight still has a mean of its own
        first, *others = tree.sets.values()
        weights = np.eye(len(first.branches))[0]
        tree = LogicTree([branch_set(first.id, weights, first.sources, first.when), *others], tree.sources)
    pins = pinnings(tree)
    found = iter(pinned_means(Statistics(tree, Rules()), pins, values)[1:])
    for pin in pins:
        for certain in np.eye(len(pin.branches)):
            sets = [branch_set(s.id, certain, s.sources, s.when) if s in pin.sets else s for s in tree.sets.values()]
            weights, totals = every_path(LogicTree(sets, tree.sources), values)
            error = np.abs(-np.expm1(-next(found)) - weights @ -np.expm1(-totals))
            assert (error <= 1e-11 * values.max(axis=0)).all()


@pytest.mark.parametrize("seed", range(10))
def test_paths_are_counted_without_the_sources(seed):
    tree, _ = random_tree(seed)
    assert factor.count_paths(tree) == len(list(tree.walk(list(tree.sets))))


def regional_tree(regions, faults, largest, seed):
    """Each region's faults share a set that halves or keeps their hazard. All values are whole numbers."""
    rng = np.random.default_rng(seed)
    names = [[f"f{region}.{fault}" for fault in range(faults)] for region in range(regions)]
    sets = [branch_set(f"r{region}", [0.5, 0.5], members) for region, members in enumerate(names)]
    sets += [branch_set(name, [0.25, 0.5, 0.25], [name]) for members in names for name in members]
    tree = LogicTree(sets, {name: () for members in names for name in members})
    outcomes = {name: (largest ** rng.random(3)).astype(int) - (rng.random() < 0.3) for name in tree.sources}
    values = [(1 + int(end.choices[0][1])) * outcomes[end.source][int(end.choices[1][1])] for end in tree.end_branches]
    whole = np.ones(1)
    for members in names:
        of_region = np.ones(1)
        for name in members:
            of_region = np.convolve(of_region, np.bincount(outcomes[name], [0.25, 0.5, 0.25]))
        either = np.zeros(2 * len(of_region))
        either[: len(of_region)] += of_region / 2
        either[::2] += of_region / 2
        whole = np.convolve(whole, either)
    return tree, np.array(values, float)[:, None], np.cumsum(whole)


@pytest.mark.parametrize(("regions", "faults", "largest"), [(1, 1500, 30), (1, 200, 400), (4, 100, 60), (12, 9, 100)])
def test_the_bound_holds_on_trees_too_large_to_list(regions, faults, largest):
    """Whole numbers are convolved exactly by numpy. With one region the median lies in a wide gap."""
    tree, values, cumulative = regional_tree(regions, faults, largest, seed=faults)
    fractiles = [0.001, 0.05, 0.16, 0.5, 0.84, 0.95]
    exact = np.searchsorted(cumulative, np.array(fractiles) - 1e-12)[:, None] * [[1e-7, np.pi]]
    result = summary(tree, values * [[1e-7, np.pi]], "convolution", fractiles)
    assert result.errors.max() <= 0.004
    assert (np.abs(result.fractiles - exact) <= result.errors * exact).all()


def overlapping_tree(sources, shared_by):
    sets = [branch_set(f"b{i}", [0.3, 0.7], [f"s{j}" for j in members]) for i, members in enumerate(shared_by)]
    tree = LogicTree(sets, {f"s{i}": () for i in range(sources)})
    return tree, np.array([[0.02 * sum(int(branch) for _, branch in end.choices)] for end in tree.end_branches])


def mean_of_shared_steps(shared_by):
    """Each set adds 0.02 for each of its sources with a weight of 0.7, whatever the others do."""
    return -sum(np.log(0.3 + 0.7 * np.exp(-0.02 * len(members))) for members in shared_by)


@pytest.mark.parametrize("count", [60, 400])
def test_a_ring_of_shared_sets_is_sampled_and_keeps_its_exact_mean(count):
    shared_by = [(i, (i + 1) % count) for i in range(count)]
    tree, values = overlapping_tree(count, shared_by)
    result = summary(tree, values, "auto")
    assert result.method == "sampling"
    assert result.mean[0] == pytest.approx(mean_of_shared_steps(shared_by), rel=1e-9)
    assert result.fractiles[:, 0] == pytest.approx(0.04 * binom.ppf(FRACTILES, count, 0.7), abs=0.0801)


def test_a_tree_that_cannot_be_taken_apart_is_sampled(monkeypatch):
    monkeypatch.setattr(factor, "MAX_VISITS", 1000)
    rng = np.random.default_rng(0)
    shared_by = [rng.choice(60, 3, replace=False) for _ in range(50)]
    tree, values = overlapping_tree(60, shared_by)
    statistics = Statistics(tree, Rules())
    assert (statistics.method, statistics.mean_is_exact, statistics.paths) == ("sampling", False, 2**50)
    assert statistics.mean(values)[0] == pytest.approx(mean_of_shared_steps(shared_by), rel=5e-4)
    with pytest.raises(InputError, match="method 'sampling'"):
        Statistics(tree, Rules("convolution"))
