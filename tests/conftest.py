import gc
from collections.abc import Iterator

import pytest

from tests.support.service import running_service

gc.set_threshold(50_000)


def pytest_collection_modifyitems(items):
    """The library's tests go last: they are short, and fill the cores while the others wait on processes."""
    items.sort(key=lambda item: item.nodeid.startswith("tests/library/"))


@pytest.fixture(scope="session")
def service_url() -> Iterator[str]:
    """The base URL of a real service with one worker and no keys. Leave no long job running on it."""
    with running_service() as url:
        yield url
