"""From nearest partners and latent scores to modules: cut finely, join, then check each member.

A labelling gives each variable's module, or 0 for none.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse, special

from copulanet.network.edges import Block, subset
from copulanet.network.scores import correlations, eigengene

# A link's weight falls by e for this many places down its two variables' lists; or, in a small
# table, for the square root of the number of variables.
RANK_SCALE = 25
# The least mean weight of a piece's pairs, beyond that of all pairs.
LEAST_DENSITY = 0.02
LEIDEN_ITERATIONS = 3
# Pieces are joined if their factors correlate this well; or fairly well, where chance and the
# choice of their members explain the rest.
SAME_FACTOR, SIMILAR_FACTOR, SPLIT_RISK = 0.95, 0.5, 0.001
# An outsider may join a module that holds most of its partners, or that it follows at least this
# share as closely as the median member does.
ADMISSION = 0.8
# One or two outsiders that only just pass are likely to be noise, so they face a stricter level.
FEW_OUTSIDERS, STRICTER = 2, 0.1


def partition(
    links: Block,
    scores: np.ndarray,
    layers: np.ndarray,
    level: float,
    resolution: float,
    seed: int,
) -> np.ndarray:
    """The modules, numbered from the largest. `links` are the supported nearest partners."""
    d = len(scores)
    # In a transcriptome, thousands of pairs and triples would bury the rest.
    smallest = int(np.clip(np.sqrt(d) / 8, 2, 10))
    label = _numbered(_cut(links, d, resolution, seed), smallest)
    label = _supported(label, links, scores, level / d, smallest)
    label = _join(label, scores, layers, resolution)
    return _numbered(_admit(label, links, scores, level), smallest)


def members_of(label: np.ndarray) -> Iterator[np.ndarray]:
    """The positions of each module's variables, from module 1."""
    return iter(np.split(np.argsort(label, kind="stable"), np.cumsum(np.bincount(label)))[1:-1])


def _numbered(label: np.ndarray, smallest: int) -> np.ndarray:
    values, first, inverse, sizes = np.unique(label, True, True, True)
    sizes[(values == 0) | (sizes < smallest)] = 0
    number = 1 + np.argsort(np.lexsort((first, -sizes)))
    return np.where(sizes > 0, number, 0)[inverse]


def _cut(links: Block, d: int, resolution: float, seed: int) -> np.ndarray:
    """Leiden communities, by the constant Potts model, of the partners that list each other."""
    # igraph loads matplotlib, which an estimate need not pay for.
    import igraph

    from copulanet.network.seeding import seeded_igraph

    ranks = sparse.csr_array((links["rank"].astype(float), (links["i"], links["j"])), (d, d))
    mutual = sparse.triu(ranks * ranks.T, format="coo")
    weights = np.exp((1 - np.sqrt(mutual.data)) / min(RANK_SCALE, np.sqrt(d)))
    # In a small table every partner is near, so the bar rises with the mean weight.
    density = LEAST_DENSITY + weights.sum() / max(d * (d - 1) / 2, 2)
    graph = igraph.Graph(d, np.column_stack([mutual.row, mutual.col]))
    with seeded_igraph(seed):
        pieces = graph.community_leiden(
            "CPM", weights.tolist(), resolution * density, n_iterations=LEIDEN_ITERATIONS
        )
    return 1 + np.array(pieces.membership)


def _p_values(rows: np.ndarray, others: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's correlation with `others`, and its two-sided p-value."""
    r, n = correlations(rows, others)
    return r, np.where(n > 2, special.betainc(np.maximum(n - 2, 1) / 2, 0.5, 1 - r**2), 1)


def oriented(members: np.ndarray) -> np.ndarray:
    """The members' scores, with the negative members turned over."""
    return members * np.where(eigengene(members)[1] < 0, -1, 1)[:, None].astype(members.dtype)


def rest_of(members: np.ndarray) -> np.ndarray:
    """For each member, the sum of the others; NaN where they are all missing."""
    observed = ~np.isnan(members)
    rest = np.nansum(members, axis=0) - np.nan_to_num(members)
    return np.where(observed.sum(axis=0) > observed, rest, np.nan)


def _supported(
    label: np.ndarray, links: Block, scores: np.ndarray, level: float, smallest: int
) -> np.ndarray:
    """Drop the members that follow the rest of their piece no better than noise might.

    False edges are a set share of all edges, so a large true module brings many with it.
    """
    inner = subset(links, label[links["i"]] == label[links["j"]])
    best = np.zeros(len(label))
    np.minimum.at(best, inner["i"], inner["log10_p"])
    label = label.copy()
    for members in members_of(label):
        label[members], number = 0, label[members[0]]
        while (size := len(members)) >= smallest:
            # All `size` members were chosen, but only `size` - 1 links are needed to tie them.
            limit = level ** (size / (size - 1))
            own = oriented(scores[members])
            p = _p_values(own, rest_of(own))[1]
            if p.max() <= limit:
                # Those p-values are too small for rare mutations; the pairs' own are not.
                label[members] = number if 10.0 ** best[members].min() <= limit else 0
                break
            # The worst go first, as they may be what holds the others back.
            failing = int(np.sum(p > limit))
            members = np.sort(members[np.argsort(p)[: size - max(failing // 2, 1)]])
    return _numbered(label, smallest)


def _join(
    label: np.ndarray, scores: np.ndarray, layers: np.ndarray, resolution: float
) -> np.ndarray:
    """Join the pieces that correlate with each other as well as within themselves."""
    sums, counts = np.zeros((2, label.max(), scores.shape[1]))
    squares, sizes = np.zeros((2, label.max()))
    for k, members in enumerate(members_of(label)):
        # A piece is judged by its main layer, lest a few guests keep it from the rest of a block.
        main = members[layers[members] == np.bincount(layers[members]).argmax()]
        own = oriented(scores[main if len(main) > 1 else members])
        sums[k], counts[k] = np.nansum(own, axis=0), np.sum(~np.isnan(own), axis=0)
        squares[k], sizes[k] = np.nansum(own**2), len(own)
    owner = np.arange(label.max())
    while len(alive := np.unique(owner)) > 1:
        likeness = _likeness(sums[alive], counts[alive], squares[alive], sizes[alive], resolution)
        nearest = np.abs(likeness).argmax(axis=1)
        pairs = [(a, b) for a, b in enumerate(nearest) if a < b and nearest[b] == a]
        pairs = [(a, b) for a, b in pairs if likeness[a, b]]
        if not pairs:
            break
        for a, b in pairs:
            kept, gone = alive[a], alive[b]
            sums[kept] += np.sign(likeness[a, b]) * sums[gone]
            for total in counts, squares, sizes:
                total[kept] += total[gone]
            owner[owner == gone] = kept
    return _numbered(np.append(0, owner + 1)[label], 1)


def _likeness(
    sums: np.ndarray, counts: np.ndarray, squares: np.ndarray, sizes: np.ndarray, resolution: float
) -> np.ndarray:
    """The correlation of each two pieces' factors, or 0 if they are to stay apart."""
    products, overlaps = sums @ sums.T, np.maximum(counts @ counts.T, 1)
    within = (products.diagonal() - squares) / np.maximum(overlaps.diagonal() - counts.sum(1), 1)
    within = np.clip(within, 1e-6, 1)
    expected = np.sqrt(np.outer(within, within))
    likeness = products / overlaps / expected
    # Members picked from one block for being alike also share some of their noise. The best m
    # of M independent variables rarely correlate by more than 2·sqrt(c / (m - 1)) + c, where
    # n·c·m is the log of the number of choices, (e·M/m)^m, over the risk.
    n, size = np.maximum(overlaps / np.outer(sizes, sizes), 1), sizes[:, None]
    block = np.maximum((np.abs(likeness) >= SIMILAR_FACTOR) @ sizes, sizes)[:, None]
    choice = (1 + np.log(block / size) - np.log(SPLIT_RISK) / size) / n
    inflation = (2 * np.sqrt(choice / (size - 1)) + choice) * (1 / within[:, None] - 1)
    genuine = np.clip(1 - inflation, 0, 1)
    chance = 1 - np.sqrt(genuine * genuine.T)
    slack = np.clip(chance, 1 - SAME_FACTOR, 1 - SIMILAR_FACTOR) / max(resolution, 1)
    likeness[np.abs(likeness) < 1 - slack] = 0
    np.fill_diagonal(likeness, 0)
    return likeness


def _admit(label: np.ndarray, links: Block, scores: np.ndarray, level: float) -> np.ndarray:
    """Let outsiders into a partner's module: in a large block, the hubs fill everyone's lists."""
    outward = subset(links, (label[links["i"]] == 0) & (label[links["j"]] > 0))
    ends = label[outward["j"]], outward["i"]
    partners = sparse.csr_array((np.ones(len(ends[0])), ends), (label.max() + 1, len(label)))
    total = partners.sum(axis=0)
    choice, closest, p_value = np.zeros_like(label), np.zeros(len(label)), np.ones(len(label))
    for number, members in enumerate(members_of(label), 1):
        row = slice(*partners.indptr[number : number + 2])
        outsiders = partners.indices[row]
        score, membership = eigengene(scores[members])
        r, p = _p_values(scores[outsiders], score)
        fits = np.abs(r) >= ADMISSION * np.median(np.abs(membership))
        fits |= partners.data[row] > total[outsiders] / 2
        fits &= np.abs(r) > closest[outsiders]
        chosen = outsiders[fits]
        choice[chosen], closest[chosen], p_value[chosen] = number, np.abs(r[fits]), p[fits]
    # Holm's correction, over all outsiders.
    order = np.flatnonzero(label == 0)[np.argsort(p_value[label == 0], kind="stable")]
    adjusted = np.maximum.accumulate(p_value[order] * np.arange(len(order), 0, -1))
    passed = adjusted <= level * (1 if np.sum(adjusted <= level) > FEW_OUTSIDERS else STRICTER)
    label = label.copy()
    label[order[passed]] = choice[order[passed]]
    return label
