"""The rules as Snakemake reads them, in this process, as if all data were there."""

import os
import sys
from contextlib import chdir, contextmanager
from unittest.mock import patch

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, ResourceSettings

from forecheck.bundled import bundled
from forecheck.pipeline.config import load_config, parse_setting
from forecheck.pipeline.running.folder import hand_over


@contextmanager
def loaded(folder, *settings, targets=()):
    config = load_config(map(parse_setting, [*settings, f"results={folder}"]))
    handed = ConfigSettings(configfiles=[hand_over(config, list(targets))])
    # The Snakefile renames a Python whose path has a space, which later tests must not see.
    unchanged = patch.object(sys, "executable", sys.executable)
    with chdir(folder), unchanged, patch.dict(os.environ), SnakemakeApi() as api:
        read = api.workflow(
            ResourceSettings(cores=1), handed, snakefile=bundled("Snakefile"), workdir=folder
        )
        read.dag()
        yield read._workflow
