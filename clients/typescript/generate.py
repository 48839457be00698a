"""Writes src/schema.ts from the OpenAPI document of a throwaway service. `make types` runs it."""

import subprocess
import tempfile
from pathlib import Path

from worthit_tools.launch import LocalService

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, LocalService(Path(folder)) as service:
        command = ["npm", "run", "--silent", "generate", "--", f"{service.url}/openapi.json"]
        subprocess.run(command, cwd=Path(__file__).parent, check=True)
