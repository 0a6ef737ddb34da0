"""Every public name has a docstring with an example that runs as shown."""

import doctest

import pytest

import forecheck as fc


@pytest.mark.parametrize("name", fc.__all__)
def test_the_example_runs(name):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for example in doctest.DocTestFinder().find(getattr(fc, name), name):
        runner.run(example)
    assert runner.tries > 0
    assert runner.failures == 0
