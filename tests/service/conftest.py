import contextlib

import pytest

from tests.support.cluster import QUICK, Api, Cluster


@pytest.fixture
def api(service_url):
    with Api(service_url) as client:
        yield client


@pytest.fixture(scope="session")
def shared_cluster(tmp_path_factory):
    with contextlib.closing(Cluster(tmp_path_factory.mktemp("cluster"), QUICK)) as cluster:
        cluster.start_redis()
        cluster.api = cluster.start_api()
        yield cluster


@pytest.fixture
def cluster(shared_cluster):
    """An API and an empty Redis, with no worker until the test starts one."""
    yield shared_cluster
    shared_cluster.reset()
