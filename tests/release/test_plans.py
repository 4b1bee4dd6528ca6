"""The same seed gives the released traffic, and the same dispatcher gives the released plan and score."""

import pytest

from tests.release import plans
from tests.release.pinned import released_part, stored


@pytest.mark.parametrize("name", plans.SCENARIOS)
def test_dispatchers_make_the_released_plans(name):
    released = stored("plans")[name]
    assert released_part(plans.plans_for(name), released) == released


@pytest.mark.parametrize("name", [*plans.PRESETS, "example"])
def test_presets_and_noise_give_the_released_traffic(name):
    assert plans.traffic_of(name) == stored("traffic")[name]
