"""Cluster a graph on Dask, from memory and from Parquet, with the same result."""

# %%
# A table of edges with two planted communities.
import tempfile

import dask.dataframe as dd
import joblib
import pandas as pd
from distributed import Client, LocalCluster
from scipy import sparse

from skcommunity import GALE
from skcommunity.datasets import make_sbm
from skcommunity.metrics import misclustering_rate

adjacency, truth = make_sbm([2000, 2000], 0.02, 0.002, random_state=0)
upper = sparse.triu(adjacency)
edges = pd.DataFrame({"source": upper.row, "target": upper.col})

model = GALE(n_clusters=2, random_state=0)
local = model.fit_predict(edges)
print(f"Misplaced: {misclustering_rate(truth[model.nodes_], local):.1%}")

# %%
# Two workers inside this process stand in for a cluster. For a real one, pass
# its scheduler's address to Client.
cluster = LocalCluster(
    n_workers=2,
    processes=False,
    protocol="tcp://",
    host="127.0.0.1",
    dashboard_address=None,
    scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
)
client = Client(cluster)

# %%
# If the graph fits here and the base is what takes time, send out the subgraphs.
with joblib.parallel_config(backend="dask"):
    print("Same through joblib:", (model.fit_predict(edges) == local).all())

# %%
# If the graph does not fit here, pass a Dask DataFrame. The workers read the
# edges and cut the subgraphs, and only labels come back.
with tempfile.TemporaryDirectory() as folder:
    dd.from_pandas(edges, npartitions=4).to_parquet(folder)
    model.fit(dd.read_parquet(folder))
print("Same from Parquet:", (model.labels_ == local).all())

# %%
client.close()
cluster.close()
