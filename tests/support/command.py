"""The command in this process, which is far quicker than starting it."""

from typer.testing import CliRunner

from gpssteer.cli.main import build


def run(*arguments, exit_code=0, **variables):
    """Its standard output. A GpssteerError is raised, not printed. Keywords are environment variables."""
    result = CliRunner().invoke(build(), list(map(str, arguments)), env=variables, catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result.stdout
