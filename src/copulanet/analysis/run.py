"""All steps for one dataset, in one process: `analyse`, and `copulanet estimate`."""

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from copulanet.analysis.aside import Aside
from copulanet.analysis.config import checked_settings, sheet_in_memory
from copulanet.analysis.folder import check_folder, replacing
from copulanet.analysis.meaning import check_meaning
from copulanet.analysis.settings import SAMPLES, names
from copulanet.analysis.steps import ESTIMATE, Step, stages, wanted_steps
from copulanet.dataset import Dataset
from copulanet.errors import DataWarning, InputError
from copulanet.estimator.workers import thread_count
from copulanet.files import PathLike
from copulanet.network.fit import Fit, load
from copulanet.read.frame import Normalise, adjusted_dataset, frame_dataset
from copulanet.read.layers import Layers
from copulanet.read.tables import named_layers, read_dataset
from copulanet.read.types import Types
from copulanet.store.gather import gather
from copulanet.store.margins import save_dataset
from copulanet.store.plan import Plan, check_disk, floor_of
from copulanet.store.planning import make_plan
from copulanet.store.summaries import Summaries
from copulanet.store.tiles import Tile, compute_tiles

# With fewer variables, a second process takes about as long to start as it saves.
FEWEST_FOR_ASIDE = 2000


def analyse(
    data: Any,
    folder: PathLike,
    *,
    types: Types = None,
    layers: Layers = None,
    covariates: Any = None,
    threads: int | None = None,
    normalise: Normalise = None,
    **settings: Any,
) -> Fit:
    """Write all that `copulanet estimate` writes. The estimate is made on disk, at any size.

    Parameters
    ----------
    data : a table, AnnData, MuData or `Dataset`, as for `estimate`; or files, as for `read_tables`.
    folder : a new or empty one, or one that holds only an earlier run's files.
    types, layers, covariates, threads : as for `estimate`.
    normalise : as for `estimate`. For files it is among each layer's settings.
    settings : the command's flags, with underscores: `max_q=0.01`, `direct_links=True`.
        `sample_sheet` may also be a DataFrame.

    Returns
    -------
    The `Fit`, read from the folder.

    Examples
    --------
    >>> import copulanet, pathlib
    >>> frame = {"a": range(8), "b": [1, 0, 3, 2, 5, 4, 7, 6]}
    >>> fit = copulanet.analyse(frame, "out", min_abs_rho=0.5)
    >>> pathlib.Path("out/report.html").exists()
    True
    """
    folder, from_files = Path(folder), _names_files(data)
    files = {"layers": named_layers(data)} if from_files else {}
    sheet = sheet_in_memory(settings)
    checked = checked_settings(settings | files, "python")
    check_folder(folder)
    if from_files and normalise is not None:
        raise InputError(
            "For files, `normalise` is a setting of each layer: "
            "{'taxa': {'file': 'taxa.csv', 'normalise': 'clr'}}."
        )
    if from_files:
        data = read_dataset(checked, sheet, covariates)
        for message in data.warnings:
            warnings.warn(message, DataWarning, stacklevel=2)
    elif unused := [name for name in names(SAMPLES) if name in checked]:
        raise InputError(f"`{unused[0]}` is for reading files, and these data are read. Remove it.")
    dataset, margins = frame_dataset(data, types, layers, normalise), checked["margins"]
    if from_files:
        dataset, margins = adjusted_dataset(dataset, margins)
    else:
        dataset, margins = adjusted_dataset(
            dataset,
            checked.get("asked_margins", margins),
            covariates,
            checked.get("sample_sheet") if sheet is None else sheet,
            adjust_for=checked.get("adjust_for"),
            hidden_factors=checked.get("hidden_factors"),
        )
    return write_results(dataset.with_text_ids(), folder, checked | {"margins": margins}, threads)


def _names_files(data: Any) -> bool:
    if isinstance(data, Mapping):
        data = [own.get("file") if isinstance(own, Mapping) else own for own in data.values()]
    parts = data if isinstance(data, Sequence) and not isinstance(data, str) else [data]
    return bool(parts) and all(isinstance(part, str | os.PathLike) for part in parts)


def write_results(
    dataset: Dataset, folder: Path, settings: Mapping[str, Any], threads: int | None
) -> Fit:
    """Earlier results stay until the new ones are whole."""
    steps = wanted_steps(settings, len(dataset.variables))
    check_meaning(dataset, settings)
    settings = {**settings, "title": folder.absolute().name}
    with replacing(folder) as scratch, threadpool_limits(thread_count(threads)):
        fit = _estimate(dataset, settings, scratch, threads)
        _run_steps(steps, fit, scratch, settings)
    return load(folder, threads)


def _run_steps(steps: list[Step], fit: Fit, folder: Path, settings: Mapping[str, Any]) -> None:
    threads = thread_count(fit.threads)
    with tqdm(total=len(steps), unit="step", leave=False, disable=None) as bar:

        def run(own: Iterable[Step]) -> None:
            for step in own:
                bar.set_description(step.title)
                with threadpool_limits(thread_count(fit.threads)):
                    step.run(fit, folder, settings)
                bar.update()

        if threads == 1 or len(fit.dataset.variables) < FEWEST_FOR_ASIDE:
            return run(steps)
        before, moved, meanwhile, after = stages(steps)
        with Aside() as aside:
            run(before)
            # The other process borrows one of our threads.
            fit.threads = threads - 1
            aside.start(moved, folder, settings, then=partial(setattr, fit, "threads", threads))
            run(meanwhile)
            if aside.succeeded():
                bar.update(len(moved))
            else:
                run(moved)
        run(after)


def _estimate(
    dataset: Dataset, settings: Mapping[str, Any], folder: Path, threads: int | None
) -> Fit:
    source = folder / "dataset.h5"
    save_dataset(dataset, source, threads)
    plan = make_plan(source, settings["margins"], max_jobs=1, floor=floor_of(settings))
    check_disk(folder.parent, plan, copies=1)
    gather(source, plan, partial(_with_progress, source, plan, threads), folder / ESTIMATE)
    source.unlink()
    return load(folder, threads)


def _with_progress(
    source: Path, plan: Plan, threads: int | None, summaries: Summaries
) -> Iterator[tuple[int, int, Tile]]:
    pairs = plan.variables * (plan.variables - 1) // 2
    with tqdm(desc="Estimating", total=pairs, unit=" pairs", unit_scale=True, delay=2) as bar:
        for row, column, tile in compute_tiles(source, plan, 0, summaries, threads):
            yield row, column, tile
            height, width = (span.stop - span.start for span in map(plan.span, (row, column)))
            bar.update(height * (width - 1) // 2 if row == column else height * width)
