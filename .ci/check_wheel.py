"""Build the wheel from a source archive, install it outside the checkout, and run the demo from it."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]

with tempfile.TemporaryDirectory() as name:
    folder = Path(name)

    def run(*command: object) -> None:
        done = subprocess.run([str(part) for part in command], cwd=folder, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")

    run(sys.executable, "-m", "build", "--outdir", "dist", CHECKOUT)
    [wheel] = (folder / "dist").glob("*.whl")
    venv.create(folder / "venv", with_pip=True)
    scripts = folder / "venv" / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "--no-compile", wheel)
    run(scripts / "spectraseal", "doctor")
    run(scripts / "spectraseal", "demo", "demo", "--sequence")
    run(scripts / "spectraseal", "verify", "demo/report.pdf", "--lab", "demo/lab")
    print(f"{wheel.name} installs, and its demo writes a report that verifies.")
