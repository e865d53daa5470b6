"""The Gaussian copula behind the demo: a factor model, so that its correlations are known."""

import numpy as np
import pandas as pd

# A module's genes share one factor. The last genes of each load on it negatively.
MODULES = {"FAKEA": 9, "FAKEB": 7, "FAKEC": 5}
NEGATIVE_GENES = 2
# These genes link only their own RNA to their own protein.
LONE_GENES = [f"FAKED{number}" for number in range(1, 10)]
GENES = [f"{name}{k}" for name, size in MODULES.items() for k in range(1, size + 1)] + LONE_GENES

# A hub is a mutation that follows its module's factor more closely than any gene does.
HUBS = {"MU1": ("FAKEA", 0.95), "MU2": ("FAKEB", -0.9)}
# The share of donors who carry each recurrent mutation. All but the hubs are independent.
PREVALENCE = {
    f"MU{number}": percent / 100
    for number, percent in enumerate([35, 25, 20, 12, 8, 5, 4, 3, 3, 2, 2, 1.5, 1.5, 1, 1], 1)
}


def planted_loadings() -> pd.DataFrame:
    """Variables × factors."""
    ids = [f"{layer}:{gene}" for layer in ("rna", "protein") for gene in GENES]
    ids += [f"mutation:{name}" for name in PREVALENCE]
    loadings = pd.DataFrame(0.0, index=ids, columns=[*MODULES, *GENES])
    for gene in GENES:
        loadings.loc[[f"rna:{gene}", f"protein:{gene}"], gene] = 0.8 if gene in LONE_GENES else 0.4
    for module, size in MODULES.items():
        strengths = np.linspace(0.85, 0.7, size)
        strengths[-NEGATIVE_GENES:] *= -1
        for number, strength in enumerate(strengths, 1):
            loadings.loc[f"rna:{module}{number}", module] = strength
            loadings.loc[f"protein:{module}{number}", module] = 0.9 * strength
    for name, (module, strength) in HUBS.items():
        loadings.loc[f"mutation:{name}", module] = strength
    return loadings


def planted_edges() -> pd.DataFrame:
    """The latent correlation of every pair for which it is not zero."""
    loadings = planted_loadings()
    rho = loadings.to_numpy() @ loadings.to_numpy().T
    first, second = np.nonzero(np.triu(rho, 1))
    ids = loadings.index
    return pd.DataFrame({"source": ids[first], "target": ids[second], "rho": rho[first, second]})


def draw_latent(
    donors: list[str], rng: np.random.Generator, loadings: pd.DataFrame
) -> pd.DataFrame:
    """Donors × variables, each standard normal, with the correlations that the loadings give."""
    weights = loadings.to_numpy()
    shared = rng.standard_normal((len(donors), weights.shape[1])) @ weights.T
    own = rng.standard_normal(shared.shape) * np.sqrt(1 - (weights**2).sum(axis=1))
    # Rounding hides the last bits, in which linear algebra libraries differ.
    return pd.DataFrame((shared + own).round(8), index=donors, columns=loadings.index)
