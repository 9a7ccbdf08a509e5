"""The backend's metadata. Every ``import networkx`` runs this: import nothing."""

_WEIGHTS = "Weights must be finite and not negative."
_RANDOM = f"A seed gives another random order than in networkx. {_WEIGHTS}"
_LEVELS = f"Communities are connected and listed by their first node. {_WEIGHTS}"
_LEIDEN = f"Maximises modularity on networkx 3.6, and `metric` from 3.7 on. {_LEVELS}"


def get_info() -> dict:
    """Describe the backend for networkx's dispatcher and its documentation."""
    return {
        "backend_name": "skcommunity",
        "project": "skcommunity",
        "package": "skcommunity",
        "short_summary": "Community detection on compiled kernels.",
        # Where networkx's Louvain takes as long as loading numpy, numba and kernels.
        "default_config": {"min_edges": 50_000},
        "functions": {
            "louvain_communities": {
                "additional_docs": _LEVELS,
                "additional_parameters": {
                    "estimator : skcommunity estimator, optional": (
                        "Find the communities with a clone of this estimator, such "
                        "as ``CondonKarp(4)``, instead of Louvain."
                    ),
                },
            },
            "louvain_partitions": {"additional_docs": _LEVELS},
            "leiden_communities": {"additional_docs": _LEIDEN},
            "leiden_partitions": {"additional_docs": _LEIDEN},
            "kernighan_lin_bisection": {
                "additional_docs": (
                    "Runs multilevel IsingSwap, which is another method, and so "
                    "only when asked for by `backend=`. `weight` cannot be a function."
                ),
            },
            "modularity": {
                "additional_docs": "A graph without edges has modularity 0."
            },
            "overlapping_modularity": {"additional_docs": _WEIGHTS},
            "partition_quality": {},
            "greedy_modularity_communities": {"additional_docs": _WEIGHTS},
            "label_propagation_communities": {},
            "asyn_lpa_communities": {"additional_docs": _RANDOM},
            "fast_label_propagation_communities": {"additional_docs": _RANDOM},
            "girvan_newman": {
                "additional_docs": "Takes neither `most_valuable_edge` nor multigraphs."
            },
            "k_clique_communities": {
                "additional_docs": "Yields the same communities in another order."
            },
        },
    }
