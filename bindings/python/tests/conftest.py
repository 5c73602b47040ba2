import subprocess

import pytest
from support import BUILT, readings

import huffpipe


@pytest.fixture(scope="session")
def dictionary():
    return huffpipe.Dictionary.train(readings(300, seed=1))


@pytest.fixture
def command():
    """Runs the command on some input, and returns its output."""

    def run(*arguments, data):
        line = [BUILT / "huffpipe", *arguments]
        return subprocess.run(line, input=data, stdout=subprocess.PIPE, check=True).stdout

    return run
