"""Read the Dockerfile and the Compose file, for tests that have no Docker engine."""

import shutil

import yaml

from tests.support.needs import ROOT


def instructions():
    """Each as (NAME, the rest)."""
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", "").splitlines()
    return [tuple(line.split(maxsplit=1)) for line in lines if line and not line.startswith("#")]


def last(name):
    return [rest for each, rest in instructions() if each == name][-1]


def services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def copy_as_the_build_does(folder):
    """Run its COPY lines, each of whose sources .dockerignore must let through."""
    allowed = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    folder.mkdir()
    for name, rest in instructions():
        if name == "COPY" and not rest.startswith("--from"):
            *sources, target = rest.split()
            assert set(sources) <= allowed
            for source in sources:
                if (ROOT / source).is_dir():
                    shutil.copytree(
                        ROOT / source, folder / target, ignore=shutil.ignore_patterns("__pycache__")
                    )
                else:
                    shutil.copy(ROOT / source, folder / target)
    return folder
