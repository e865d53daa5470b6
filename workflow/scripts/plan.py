import shutil
from pathlib import Path

from copulanet.job import job
from copulanet.store.export import SQUARE_TABLES
from copulanet.store.plan import check_disk, make_plan

ON_REQUEST = (
    "nearest_correlation.tsv",
    "nearest_correlation.json",
    "direct_links.tsv",
    "direct_links.json",
    "tables/direct_links_path.tsv",
)

with job(snakemake.log[0]):
    params, folder = snakemake.params, Path(snakemake.output.plan).parent
    plan = make_plan(snakemake.input.dataset, params.margins, params.side, params.max_jobs)
    # What an earlier plan left would otherwise pass for this one's results.
    for tiles in folder.glob("tiles/*"):
        if tiles.name != plan.fingerprint:
            shutil.rmtree(tiles)
    for name in (*SQUARE_TABLES, *ON_REQUEST):
        (folder / name).unlink(missing_ok=True)
    check_disk(folder, plan.tile_bytes + plan.result_bytes)
    plan.save(snakemake.output.plan)
