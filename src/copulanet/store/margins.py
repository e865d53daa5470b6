"""A dataset's margins given its covariates, which are fitted once and stored beside it."""

from dataclasses import fields

import h5py
import numpy as np
import pandas as pd

from copulanet.dataset import Dataset
from copulanet.estimator.ranks import rank_columns
from copulanet.estimator.regression import Regression, orthogonal_design, regress
from copulanet.files import PathLike
from copulanet.hdf5 import create_stored

GROUP = "regression"


def design_of(dataset: Dataset) -> np.ndarray:
    """Samples × the degrees of freedom that the covariates take."""
    if dataset.covariates is None or dataset.covariates.empty:
        return np.zeros((len(dataset.values), 0))
    # A count's latent value bends with log depth, and what a line leaves would link all genes.
    curved = [
        name for name in dataset.covariates.select_dtypes(float) if str(name).endswith(":depth")
    ]
    squares = (dataset.covariates[curved] - dataset.covariates[curved].mean()) ** 2
    return orthogonal_design(np.hstack([pd.get_dummies(dataset.covariates, dtype=float), squares]))


def fit_margins(dataset: Dataset, threads: int | None) -> Regression | None:
    design = design_of(dataset)
    if not design.shape[1]:
        return None
    return regress(rank_columns(dataset.values.to_numpy().T), design, threads)


def save_dataset(dataset: Dataset, path: PathLike, threads: int | None = None) -> None:
    """Write all that the tiles are computed from."""
    regression = fit_margins(dataset, threads)
    with create_stored(path) as (file, _):
        dataset.write_into(file)
        for name, values in vars(regression).items() if regression else ():
            file[f"{GROUP}/{name}"] = values


def read_margins(file: h5py.File, spans: list[slice]) -> Regression | None:
    if GROUP not in file:
        return None
    design, *by_variable = (file[GROUP][own.name] for own in fields(Regression))
    parts = (np.concatenate([values[span] for span in spans]) for values in by_variable)
    return Regression(design[()], *parts)
