import pytest

from yard_env.scenario.example import worked_example


@pytest.fixture
def example():
    return worked_example()
