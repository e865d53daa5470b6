"""Build hook: a wheel carries the workflow, so that `copulanet run` works anywhere."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install uses the checkout's own files.
        if version != "editable":
            for folder in ("workflow", "config", "envs"):
                build_data["force_include"][folder] = f"copulanet/project/{folder}"
