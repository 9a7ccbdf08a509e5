from skcommunity import datasets as datasets
from skcommunity import metrics as metrics
from skcommunity import model_selection as model_selection
from skcommunity import plot as plot
from skcommunity import sampling as sampling
from skcommunity._adapters.from_biadjacency import from_biadjacency as from_biadjacency
from skcommunity._adapters.from_edges import from_edges as from_edges
from skcommunity._adjacency import Adjacency as Adjacency
from skcommunity._adjacency import to_adjacency as to_adjacency
from skcommunity._compile import compile_kernels as compile_kernels
from skcommunity._divide.function_clusterer import (
    FunctionClusterer as FunctionClusterer,
)
from skcommunity._divide.gale import GALE as GALE
from skcommunity._divide.pace import PACE as PACE
from skcommunity._divide.tree import CommunityTree as CommunityTree
from skcommunity._flow.map_equation import MapEquation as MapEquation
from skcommunity._inference.block_model import BlockModel as BlockModel
from skcommunity._inference.layers import MultiplexModel as MultiplexModel
from skcommunity._inference.layers import TemporalModel as TemporalModel
from skcommunity._inference.mean_field import MeanField as MeanField
from skcommunity._inference.profile_likelihood import (
    ProfileLikelihood as ProfileLikelihood,
)
from skcommunity._inference.sdp import SDP as SDP
from skcommunity._inference.smoother import GraphSmoother as GraphSmoother
from skcommunity._inference.spectral import Spectral as Spectral
from skcommunity._io import read_graph as read_graph
from skcommunity._modularity.leiden import Leiden as Leiden
from skcommunity._modularity.louvain import Louvain as Louvain
from skcommunity._modularity.louvain_swap import LouvainSwap as LouvainSwap
from skcommunity._output.tracking import track_communities as track_communities
from skcommunity._overlap.local_search import LocalSearch as LocalSearch
from skcommunity._overlap.model import OverlapModel as OverlapModel
from skcommunity._partition.ising_swap import IsingSwap as IsingSwap
from skcommunity._planted.condon_karp import CondonKarp as CondonKarp
from skcommunity._planted.exact_recovery import ExactRecovery as ExactRecovery
from skcommunity._planted.shamir_tsur import ShamirTsur as ShamirTsur

__version__: str
