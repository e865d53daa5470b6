# Find the package, and check the config. Only Snakemake need be installed for all of common/.
import re
import sys
from contextlib import contextmanager
from pathlib import Path

from snakemake.exceptions import WorkflowError

# A conda environment holds the dependencies only; scripts get the package from this search path.
CHECKOUT = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).parents[2]
if CHECKOUT.joinpath("src", "copulanet").is_dir():
    sys.path.insert(0, str(CHECKOUT / "src"))

try:
    from copulanet.analysis.config import PROJECT, check_config, check_yaml, dataset_settings
except ModuleNotFoundError:
    raise WorkflowError(
        "The copulanet package is not beside this workflow. Use a clone of the repository, or "
        "install it beside Snakemake: pip install --no-deps PATH_OR_GIT_URL"
    ) from None
from copulanet.errors import InputError


@contextmanager
def plain_errors():
    try:
        yield
    except InputError as error:
        raise WorkflowError(str(error)) from None


LOCAL_CONFIG = Path("config/config.yaml")
with plain_errors():
    for path in (LOCAL_CONFIG, *map(Path, workflow.overwrite_configfiles)):
        if path.is_file() and path.suffix != ".json":
            check_yaml(path)

if LOCAL_CONFIG.exists():

    configfile: LOCAL_CONFIG


with plain_errors():
    check_config(config)


ENVIRONMENT = str(PROJECT / "envs/copulanet.yaml")
USER_DATASET = "|".join(map(re.escape, config["datasets"])) or "(?!)"


wildcard_constraints:
    dataset=r"[A-Za-z0-9][\w.-]*",
    fingerprint="[0-9a-f]+",
    job=r"\d+",


def is_requested(*targets):
    """A cluster job does not know the run's targets, but by then its inputs exist."""
    requested = set(workflow.dag_settings.targets or ["all"])
    return workflow.is_main_process and not requested.isdisjoint(targets)
