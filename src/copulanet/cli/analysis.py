"""`copulanet estimate`: the workflow's steps for one dataset, in one process."""

import logging
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from copulanet.analysis import outputs
from copulanet.analysis.config import ANALYSIS_KEYS
from copulanet.analysis.folder import check_folder, replacing
from copulanet.dataset import Dataset
from copulanet.estimator.workers import available_threads
from copulanet.figures.gallery import write_figures_and_tables
from copulanet.files import read_json
from copulanet.network import direct, nearest
from copulanet.network.fit import Fit
from copulanet.read.tables import read_dataset
from copulanet.report import write_report
from copulanet.store.export import MOST_VARIABLES_IN_SQUARE_TABLES, write_square_tables
from copulanet.store.plan import Plan, check_disk, make_plan
from copulanet.store.result import FILE_NAME, gather, load
from copulanet.store.tiles import Tile, compute_tiles

logger = logging.getLogger(__name__)


def analyse(config: dict[str, Any], folder: Path, threads: int | None) -> str:
    """Fill the folder, and return the closing summary."""
    check_folder(folder)
    (settings,) = config["datasets"].values()
    dataset = read_dataset(settings)
    for message in dataset.warnings:
        logger.warning("%s", message)
    if config["network"]["direct_links"]:
        direct.check_size(len(dataset.variables))
    if config["network"]["nearest_correlation"]:
        nearest.check_size(len(dataset.variables))
    with replacing(folder) as scratch, threadpool_limits(threads or available_threads()):
        fit = _estimate(dataset, settings.get("margins", "calibrated"), scratch, threads)
        steps = _steps(fit, config, scratch, title=folder.absolute().name)
        with tqdm(steps.items(), unit="step", leave=False, disable=None) as bar:
            for name, step in bar:
                bar.set_description(name)
                step()
    return _summary(dataset, folder)


def _steps(
    fit: Fit, config: dict[str, Any], folder: Path, title: str
) -> dict[str, Callable[[], None]]:
    edges, network, figures, seed = (config[key] for key in ANALYSIS_KEYS)
    steps = {
        "Edges": partial(outputs.write_evidence, fit, edges, figures["thresholds"], folder),
        "Modules": partial(outputs.write_modules, fit, edges, network["resolution"], seed, folder),
        "Figures": partial(write_figures_and_tables, fit, folder, **figures, seed=seed),
    }
    if len(fit.variables) <= MOST_VARIABLES_IN_SQUARE_TABLES:
        steps["Tables"] = partial(write_square_tables, fit, folder)
    if network["nearest_correlation"]:
        steps["Nearest matrix"] = partial(outputs.write_nearest, fit, folder)
    if network["direct_links"]:
        gamma = network["ebic_gamma"]
        steps["Direct links"] = partial(outputs.write_direct_links, fit, edges, gamma, folder)
    steps["Report"] = partial(
        write_report,
        folder,
        config["datasets"] | {key: config[key] for key in ANALYSIS_KEYS},
        direct_links=network["direct_links"],
        title=title,
        seed=seed,
        threads=fit.threads,
    )
    return dict(steps)


def _estimate(dataset: Dataset, margins: str, folder: Path, threads: int | None) -> Fit:
    source = folder / "dataset.h5"
    dataset.save(source)
    plan = make_plan(source, margins, max_jobs=1)
    check_disk(folder, plan.result_bytes)
    gather(source, plan, _with_progress(source, plan, threads), folder / FILE_NAME)
    source.unlink()
    return load(folder, threads)


def _with_progress(
    source: Path, plan: Plan, threads: int | None
) -> Iterator[tuple[int, int, Tile]]:
    pairs = plan.variables * (plan.variables - 1) // 2
    with tqdm(desc="Estimating", total=pairs, unit=" pairs", unit_scale=True, mininterval=1) as bar:
        for row, column, tile in compute_tiles(source, plan, 0, threads):
            yield row, column, tile
            height, width = tile["rho"].shape
            bar.update(height * (width - 1) // 2 if row == column else height * width)


def _summary(dataset: Dataset, folder: Path) -> str:
    edges, modules = read_json(folder / "edges.json"), read_json(folder / "modules.json")
    samples, variables = dataset.values.shape
    sizes = Counter(dataset.variables["layer"])
    dropped = Counter((row["kind"], row["reason"]) for row in dataset.dropped)
    lines = [
        *dataset.notes,
        *(
            f"Left out {count:,} × {kind}: {reason}."
            for (kind, reason), count in dropped.most_common(8)
        ),
        *(["tables/dropped.tsv lists all that was left out."] if dropped else []),
        "",
        f"{samples:,} samples and {variables:,} variables "
        f"({', '.join(f'{layer} {size:,}' for layer, size in sizes.items())}).",
        f"{edges['edges']:,} of {variables * (variables - 1) // 2:,} pairs are edges "
        f"(q ≤ {edges['max_q']:g} and |rho| ≥ {edges['min_abs_rho']:g}).",
        f"Modules: {modules['modules']:,}. {modules['note']}".strip(),
        *([f"Warnings: {len(dataset.warnings)}, printed above."] if dataset.warnings else []),
        f"The results are in {folder}; start with {folder / 'report.html'}.",
    ]
    return "\n".join(lines)
