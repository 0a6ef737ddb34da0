"""The rules as Snakemake reads them, in this process, as if all data were there."""

from contextlib import chdir, contextmanager

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, ResourceSettings

from forecheck.bundled import bundled
from forecheck.pipeline.config import load_config, parse_setting
from forecheck.pipeline.running.folder import hand_over


@contextmanager
def loaded(folder, *settings, targets=()):
    config = load_config(map(parse_setting, [*settings, f"results={folder}"]))
    handed = ConfigSettings(configfiles=[hand_over(config, list(targets))])
    with chdir(folder), SnakemakeApi() as api:
        read = api.workflow(
            ResourceSettings(cores=1), handed, snakefile=bundled("Snakefile"), workdir=folder
        )
        read.dag()
        yield read._workflow
