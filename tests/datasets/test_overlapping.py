import numpy as np
import pytest

from skcommunity.datasets import make_overlapping_sbm


def incidence(communities, n_nodes):
    return np.array([np.isin(range(n_nodes), list(c)) for c in communities], int).T


def test_memberships_and_link_probabilities():
    adjacency, communities = make_overlapping_sbm(
        [150] * 4, 0.3, 0.05, overlap=0.25, n_memberships=3, random_state=0
    )
    members, matrix = incidence(communities, 600), adjacency.toarray()
    assert np.bincount(members.sum(axis=1)).tolist() == [0, 450, 0, 150]
    assert (matrix == matrix.T).all()
    assert set(matrix.flat) == {0, 1}
    assert not matrix.diagonal().any()
    n_common = members @ members.T - 9 * np.eye(600)
    for count in range(4):
        expected = 1 - 0.95 * 0.7**count
        assert matrix[n_common == count].mean() == pytest.approx(expected, rel=0.05)


def test_without_overlap_the_blocks_have_their_sizes_and_densities():
    adjacency, (small, large) = make_overlapping_sbm([3, 5], [1, 0], 0, overlap=0)
    assert (len(small), len(large)) == (3, 5)
    assert set(adjacency.indices.tolist()) == small
    assert make_overlapping_sbm([4], 1, 0, overlap=0)[0].nnz == 12


def test_a_seed_repeats():
    first, again, other = (
        make_overlapping_sbm([20, 20], 0.5, 0.1, random_state=seed)
        for seed in (0, 0, 1)
    )
    assert (first[0] != again[0]).nnz == 0
    assert first[1] == again[1] != other[1]


@pytest.mark.parametrize(
    "wrong", [{"overlap": 1.5}, {"n_memberships": 1}, {"n_memberships": 3}, {"p": 2}]
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        make_overlapping_sbm([5, 5], **{"p": 0.5, "q": 0.1, **wrong})
