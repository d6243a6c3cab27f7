from functools import partial

import pytest
from sightings import switched


@pytest.fixture(params=["multi_bernoulli", "kalman"])
def plugin(request):
    return request.param


@pytest.fixture
def ring(plugin):
    """Makes a site for each fusion plugin in turn. It takes what `switched` does."""
    return partial(switched, f"plugin={plugin}")
