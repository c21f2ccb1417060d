"""Install a file of pinned versions into a virtual environment: install.py VENV FILE."""

import fcntl
import shutil
import subprocess
import sys
import venv
from pathlib import Path


def install(folder: Path, pins: Path) -> None:
    python, record = folder / "bin" / "python", folder / f"installed-{pins.name}"
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        # `serve` and `token` are often first run side by side.
        fcntl.flock(lock, fcntl.LOCK_EX)
        if python.exists() and record.exists() and record.read_bytes() == pins.read_bytes():
            return
        print(f"Installing {pins.name} into {folder}; this happens once.")
        if not (python.exists() and python.with_name("pip").exists()):
            venv.create(folder, with_pip=True, symlinks=True)
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-deps"]
        if pins.name != "requirements.txt":
            pip.append("--no-compile")  # most of what the tools bring is never imported
        if subprocess.run([*pip, "-r", str(pins)], check=False).returncode:
            sys.exit("The installation failed; pip says why above. Run the command again to resume it.")
        shutil.copyfile(pins, record)


if __name__ == "__main__":
    install(Path(sys.argv[1]), Path(sys.argv[2]))
