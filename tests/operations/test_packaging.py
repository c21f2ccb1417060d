"""Installed away from the checkout. Dependencies are borrowed from this environment, not fetched again."""

import ast
import json
import re
import signal
import subprocess
import sys
import sysconfig
import tomllib
import venv
import zipfile
from contextlib import contextmanager
from importlib.metadata import packages_distributions

import httpx
import pytest
from packaging.utils import canonicalize_name

from tests.contract import surface
from tests.support import docker
from tests.support.needs import ROOT, program
from tests.support.processes import environment, eventually, running

SKIP_IMPORTS = "follow_imports = skip\nfollow_imports_for_stubs = true\n"


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, timeout=300, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def built_wheel(folder):
    """From only the files that the Dockerfile copies, and by way of the sdist."""
    source = docker.copy_as_the_build_does(folder / "source")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder / "dist", source)
    (wheel,) = (folder / "dist").glob("*.whl")
    wanted = {
        f"{inside}/{file.relative_to(source / outside).as_posix()}"
        for outside, inside in (("app/gpssteer", "gpssteer"), ("migrations", "gpssteer/_migrations"))
        for file in (source / outside).rglob("*")
        if file.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if not re.search(r"\.dist-info/|\.pyi$", name)} == wanted
    return wheel


def git_url(folder):
    """A repository of the working tree as it is now, less what .gitignore leaves out."""
    run(program("git"), "init", "--quiet", folder / "repository")
    git = ["git", "--git-dir", folder / "repository/.git", "--work-tree", ROOT]
    run(*git, "add", "--all")
    settings = ("user.name=test", "user.email=test@example.invalid", "commit.gpgsign=false")
    run(*git, *(part for setting in settings for part in ("-c", setting)), "commit", "--message", "All")
    return f"git+{(folder / 'repository').as_uri()}"


def install(what, folder):
    venv.create(folder, symlinks=True)
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    offline = "--no-deps", "--no-index", "--no-build-isolation", "--no-compile", "--ignore-installed"
    run(folder / "bin/python", "-m", "pip", "install", *offline, what)
    return folder / "bin/gpssteer"


def installed_files(folder):
    (package,) = folder.glob("lib/python*/site-packages/gpssteer")
    files = [*package.rglob("*"), *package.parent.glob("gpssteer-*/entry_points.txt")]
    return {file.relative_to(package.parent): file.read_bytes() for file in files if file.is_file()}


@pytest.mark.slow
def test_advise_serve_and_demo_work_when_installed_from_a_wheel_or_git(tmp_path):
    command, home = install(built_wheel(tmp_path), tmp_path / "venv"), tmp_path / "home"
    install(git_url(tmp_path), tmp_path / "from-git")
    assert installed_files(tmp_path / "from-git") == installed_files(tmp_path / "venv")
    (home / "tmp").mkdir(parents=True)
    env = environment(HOME=str(home), XDG_DATA_HOME=str(home), TMPDIR=str(home / "tmp"), PYTHONPATH="")
    where = run(
        command.with_name("python"), "-c", "import gpssteer; print(gpssteer.__file__)", env=env, cwd=home
    )
    assert where.startswith(str(tmp_path))

    @contextmanager
    def server(name):
        log = tmp_path / f"{name}.log"
        with running([command, name, "--port", "0"], env, log, cwd=home) as process:

            def url():
                assert process.poll() is None, log.read_text()
                return re.search(r"http://127\.0\.0\.1:\d+", log.read_text())

            with httpx.Client(base_url=eventually(url, name)[0], timeout=120) as http:
                yield http, log
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0

    (home / "reports.csv").write_text("epoch,a0_ns,a1_ns_per_day\n2020-01-01T00:00:00Z,500,0\n")
    advice = run(command, "advise", "reports.csv", "--at", "2020-01-01", "--json", env=env, cwd=home)
    assert json.loads(advice)["directive"]["drift_ns_per_day2"] == -1.25  # −λ²x, with 1/λ = 20 days

    with server("serve") as (http, _):
        assert http.get("/readyz").status_code == 200
        for page in ("/", "/docs"):
            files = re.findall(r'(?:src|href)="([^"#]+\.(?:js|css)[^"]*)"', http.get(page).text)
            assert files and {http.get(file).status_code for file in files} == {200}
    assert list(home.rglob("gpssteer.sqlite"))

    with server("demo") as (http, log):
        token = eventually(lambda: re.search(r"gps_[\w-]{43}", log.read_text()), "a token")[0]
        status = http.get("/v1/status", headers={"Authorization": f"Bearer {token}"}).json()
        assert status["exercise"] and status["directive"]
    assert list((home / "tmp").iterdir()) == []


@pytest.mark.slow
def test_released_names_work_and_have_their_types_when_installed_from_a_wheel(tmp_path):
    python = install(built_wheel(tmp_path), tmp_path / "venv").with_name("python")
    names = sorted(
        {
            name.partition(":")[0::2]
            for name in surface.released()["python"]
            if "." not in name.partition(":")[2]
        }
    )
    lines = [f"from {module} import {name} as _{index}" for index, (module, name) in enumerate(names)]
    lines += [
        "from gpssteer.steering.gate.belief import Belief",
        "from gpssteer.service import reports",
        "wrong: Belief = 1",
        "later = lambda: reports.post()",
    ]
    (tmp_path / "program.py").write_text("\n".join(lines))
    env = environment(PYTHONPATH="")
    run(python, "program.py", env=env, cwd=tmp_path)
    # Only gpssteer's own types are in question, and those of its libraries take long to read.
    libraries = ",".join(f"{it}.*" for it in ("alembic", "fastapi", "httpx", "numpy", "rich", "sqlalchemy"))
    (tmp_path / "mypy.ini").write_text(f"[mypy]\n[mypy-{libraries}]\n{SKIP_IMPORTS}")
    check = [sys.executable, "-m", "mypy", "--python-executable", python, "program.py"]
    found = subprocess.run(check, env=env, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"error: .*\[(.+)\]", found) == ["assignment", "call-arg"], found


def test_the_package_imports_only_what_it_declares():
    """The tests' environment holds far more, so nothing else would notice SciPy creeping back."""
    imported = set()
    for file in [*ROOT.glob("app/**/*.py"), *ROOT.glob("migrations/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name.partition(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    requirements = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    declared = {canonicalize_name(re.match(r"[\w.-]+", it)[0]) for it in requirements}
    sources = packages_distributions()
    foreign = imported - sys.stdlib_module_names - {"gpssteer"}
    # Pydantic pins its core to one version, so only it can declare that.
    assert {canonicalize_name(sources[name][0]) for name in foreign} - declared == {"pydantic-core"}
