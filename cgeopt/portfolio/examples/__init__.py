"""The bundled portfolio problems: the TOML files in this folder."""

from pathlib import Path

DEFAULT = "tayebi"
EXAMPLES = {file.stem: file for file in sorted(Path(__file__).parent.glob("*.toml"))}
