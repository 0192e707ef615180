"""Puts the shipped rules into the wheel ready parsed. See rewrite/engine/language/parsed.py."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ParsedRules(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = TemporaryDirectory()
        if version == "editable":  # The package then reads the checkout's own rules.
            return
        sys.path.insert(0, self.root)
        from rewrite.engine.language.parsed import TABLE, table_for

        rules, table = Path(self.root, "rules"), Path(self.scratch.name, TABLE.name)
        table.write_text(table_for(rules), "utf-8")
        build_data["force_include"][str(rules)] = "rewrite/rules"
        build_data["force_include"][str(table)] = f"rewrite/engine/language/{TABLE.name}"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
