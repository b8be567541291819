"""Surveys of differences, in which only what is joined by readings can be compared."""

from __future__ import annotations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Indices

__all__ = ["joined_groups"]


def joined_groups(first: Indices, second: Indices, count: int) -> Indices:
    """The group of each of `count` points, where each pair of `first` and `second` is joined.

    The groups are the connected components of that graph.
    """
    links = sparse.coo_matrix((np.ones(len(first)), (first, second)), (count, count))
    return connected_components(links, directed=False)[1]
