import shlex
import warnings

import pytest

import pairload as pl


@pytest.fixture
def read(tmp_path):
    """Write a file and read it. A doubt is raised, so that no test overlooks one."""

    def write_and_read(content, name="channel.csv", *, doubts="error", **options):
        path = tmp_path / name
        if callable(content):
            content(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings():
            warnings.simplefilter(doubts, pl.DoubtfulInputWarning)
            return pl.read_channels(path, **options)

    return write_and_read


@pytest.fixture
def doubt(read):
    """Read a file that must give a doubt with these words."""

    def read_with_doubt(words, *arguments, **options):
        with pytest.warns(pl.DoubtfulInputWarning, match=words):
            return read(*arguments, doubts="always", **options)

    return read_with_doubt


@pytest.fixture
def offers(run):
    """The options of each command that inspect offers for a file, once each has been run."""

    def inspect_and_run(path, *options):
        lines = run("inspect", path, *options).stdout.splitlines()
        commands = [shlex.split(line)[2:] for line in lines if "pairload solve" in line]
        for command in commands:
            assert "Total bits" in run(*command).stdout
        return [shlex.join(command[2:]) for command in commands]

    return inspect_and_run
