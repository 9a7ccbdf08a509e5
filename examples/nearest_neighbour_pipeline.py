"""Cluster rows of features through their graph of nearest neighbours."""

from sklearn.cluster import KMeans
from sklearn.datasets import load_digits
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import train_test_split
from sklearn.neighbors import KNeighborsTransformer
from sklearn.pipeline import make_pipeline

from skcommunity import Leiden

X, X_new, digits, digits_new = train_test_split(
    *load_digits(return_X_y=True), test_size=0.1, random_state=0
)

# %% k-means looks for round clusters, even when it is told that there are ten.
labels = KMeans(10, random_state=0).fit_predict(X)
print(f"k-means: adjusted Rand index {adjusted_rand_score(digits, labels):.2f}")

# %% Communities of neighbours can have any shape, and need no count.
pipeline = make_pipeline(
    KNeighborsTransformer(n_neighbors=15, mode="connectivity"), Leiden(random_state=0)
)
labels = pipeline.fit_predict(X)
print(f"Leiden:  adjusted Rand index {adjusted_rand_score(digits, labels):.2f}")

# %% New rows join the community that best explains their neighbours.
print(f"On new rows: {adjusted_rand_score(digits_new, pipeline.predict(X_new)):.2f}")
