"""How the Snakefile gets its config and targets: handed over, or from Snakemake's own arguments."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path

from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod
from snakemake.workflow import Workflow
from snakemake_interface_report_plugins.registry.plugin import Plugin
from snakemake_interface_report_plugins.settings import ReportSettingsBase

from forecheck.bundled import bundled
from forecheck.core.errors import ForecheckError
from forecheck.files import read_json
from forecheck.pipeline.config import config_layers, load_config
from forecheck.pipeline.plan import Plan
from forecheck.pipeline.running.folder import hand_over, keep_caches_in, taken
from forecheck.pipeline.running.processes import keep_errors_of_groups, name_python_for_the_shell
from forecheck.studies.config import Config


class Start:
    def __init__(self, workflow: Workflow) -> None:
        self._workflow, self._held = workflow, ExitStack()
        self._targets: list[str] | None = None
        name_python_for_the_shell()
        keep_errors_of_groups()
        if "settings" in workflow.config:  # from `forecheck run`, or to a job on a cluster
            handed = read_json(Path(workflow.overwrite_configfiles[0]))
            self.config: Config = handed["settings"]
            self._targets = handed["targets"]
            self.targets = Plan(self.config).targets
            return
        with plain_errors():
            given = workflow.config_settings
            self.config = load_config(config_layers(given.configfiles, given.config_args))
            self.targets = Plan(self.config).targets
            of_run = bundled(".venv/cache")  # where ./run has compiled the kernels
            keep_caches_in(
                of_run if of_run.is_dir() else Path(self.config["results"], "work/cache")
            )
            self._held.enter_context(taken(self.config))  # until the process ends
        workflow.overwrite_workdir = None  # --directory says where to start, and no more
        _keep_report_in(Path.cwd(), workflow)

    @property
    def container(self) -> str:
        """For `--sdm apptainer`. Snakemake refuses a space in its path even when it is unused."""
        wanted = DeploymentMethod.APPTAINER in self._workflow.deployment_settings.deployment_method
        return str(bundled("forecheck.sif")) if wanted else "forecheck.sif"

    @cached_property
    def plan(self) -> Plan:
        """Snakemake tells its targets only after it has read the rules."""
        workflow = self._workflow
        if self._targets is None:
            self._targets = sorted(workflow.dag_settings.targets)
            workflow.config_settings.configfiles = [hand_over(self.config, self._targets)]
        if workflow.is_main_process and any(workflow.group_settings.group_components.values()):
            logger.warning("Ignoring group-components, with which Snakemake submits jobs twice.")
            workflow.group_settings.group_components = {}
        return Plan(self.config, self._targets)


@contextmanager
def plain_errors() -> Iterator[None]:
    """End plain `snakemake` as `forecheck run` ends on bad input."""
    try:
        yield
    except ForecheckError as error:
        print(f"forecheck: {error}", file=sys.stderr)
        raise SystemExit(2) from None


def _keep_report_in(folder: Path, workflow: Workflow) -> None:
    """Snakemake would write --report in the results folder, by default over our report.html."""
    create = workflow.create_report

    def in_folder(
        report_plugin: Plugin, report_settings: ReportSettingsBase, **rest: object
    ) -> None:
        if path := getattr(report_settings, "path", None):
            report_settings.path = folder / path
        create(report_plugin, report_settings, **rest)

    workflow.create_report = in_folder
