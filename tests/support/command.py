"""The command in this process, which is far quicker than starting it. Keywords are environment variables."""

import pytest
from typer.testing import CliRunner

from gpssteer.cli.main import build
from gpssteer.errors import GpssteerError


def run(*arguments, exit_code=0, **variables):
    """Its standard output. A GpssteerError is raised, not printed."""
    words = list(map(str, arguments))
    result = CliRunner().invoke(build(*words[:1]), words, env=variables, catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result.stdout


def refusal(*arguments, **variables):
    """The one line with which it must fail."""
    with pytest.raises(GpssteerError) as failure:
        run(*arguments, **variables)
    assert "\n" not in str(failure.value)
    return str(failure.value)
