from collections.abc import Iterator

import pytest

from tests.support.service import running_service


@pytest.fixture(scope="session")
def service_url() -> Iterator[str]:
    """The base URL of a real service with one worker and no keys. Leave no long job running on it."""
    with running_service() as url:
        yield url
