"""h = -v_12 / (H r), the mean infall of pairs over the Hubble flow. Clustering is stable where it is 1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from halofit_lab.analysis.self_similar.convergence import ERROR_PARTS, converged_nodes, nodes_within, place_of
from halofit_lab.analysis.self_similar.suite import Measured, Suite

TOLERANCES = {"ln_xi": 0.03, "h": 0.05}
LONGEST_INTERVAL = 1.2  # In a, between outputs that are differenced.
COLUMNS = ("n", "xi", "h", "h_error", *ERROR_PARTS, "r_times_k_sigma", "a_first", "a_last")
_LEAST_XI = 3.0  # Below it a lattice shows, and the paper claims nothing.


def pair_infall(correlation: pd.DataFrame) -> pd.DataFrame:
    """`a`, `r`, `xi` and `h` at the inner edges of the bins, for each output that has close neighbours in time.

    Pairs are conserved, so 3 h (1 + xi) = d mean(xi) / dln a at fixed comoving r, where the mean is over the sphere
    (Davis & Peebles 1977). `correlation` has the same bins at each `a`, from r = 0.
    """
    xi = correlation.pivot(index="a", columns="r_hi", values="xi")
    a, edges, density = xi.index.to_numpy(), xi.columns.to_numpy(), 1 + xi.to_numpy()
    volumes, r = np.diff(edges**3, prepend=0), edges[1:-1]
    with np.errstate(divide="ignore", invalid="ignore"):  # A lattice has no close pairs.
        ln_within = np.log(np.cumsum(density * volumes, axis=1) / edges**3)[:, 1:-1]
        # A shell's mean is the value at its mean radius, up to a term of second order in its width.
        ln_middles = np.log(0.75 * np.diff(edges**4) / np.diff(edges**3))
        ln_at = np.array([np.interp(np.log(r), ln_middles, row) for row in np.log(density[:, 1:])])
        h = np.gradient(ln_within, np.log(a), axis=0) * np.exp(ln_within - ln_at) / 3 if len(a) > 1 else ln_at
    is_close = a[1:] / a[:-1] <= LONGEST_INTERVAL
    inner = 1 + np.flatnonzero(is_close[1:] & is_close[:-1])
    columns = {"a": a[inner].repeat(len(r)), "r": np.tile(r, len(inner))}
    return pd.DataFrame(columns | {"xi": np.expm1(ln_at[inner]).ravel(), "h": h[inner].ravel()})


def stable_clustering(suites: Sequence[Suite]) -> pd.DataFrame:
    """The converged h against xi, with the parts of its error, for each n whose runs counted their pairs."""
    parts = []
    for suite in suites:
        runs = [*suite.main, *(each for pair in suite.controls.values() for each in pair)]
        if all(each.correlation is not None for each in runs):
            # Small xi is noisy at late times and large xi biased at early ones, so no one stretch suits both.
            nodes = converged_nodes(suite, _sample, TOLERANCES, most_precise_in="h")
            nodes = nodes.rename(columns={f"h_{part}": part for part in ERROR_PARTS})
            r = place_of(nodes.node.to_numpy())
            parts.append(nodes.assign(n=suite.n, xi=np.exp(nodes.ln_xi), r_times_k_sigma=r).sort_values("xi"))
    return (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame()).reindex(columns=COLUMNS)


def _sample(measured: Measured) -> pd.DataFrame:
    assert measured.correlation is not None
    infall, outputs = pair_infall(measured.correlation), np.array(measured.run.outputs)
    parts = [pd.DataFrame(columns=["node", "a", "octaves", "ln_xi", "h"], dtype=float)]
    for rounded in infall.a.unique():
        rows, a = infall[infall.a == rounded], float(outputs[np.abs(outputs - rounded).argmin()])
        rows = rows[(np.isfinite(rows.h) & (rows.xi > _LEAST_XI)).cummin()]
        if len(rows) > 1:
            scaled = rows.r * measured.k_sigma(a)
            nodes = nodes_within(scaled.min(), scaled.max())
            ln_xi, h = (np.interp(np.log(place_of(nodes)), np.log(scaled), y) for y in (np.log(rows.xi), rows.h))
            octaves = -np.log2(measured.k_sigma(a))
            parts.append(pd.DataFrame({"node": nodes, "a": a, "octaves": octaves, "ln_xi": ln_xi, "h": h}))
    return pd.concat(parts).assign(usable=True)
