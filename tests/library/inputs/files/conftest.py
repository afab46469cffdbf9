import json

import pytest

from robustmip.inputs.files import read_data
from tests.support.samples import projects


@pytest.fixture
def uncertainty_of():
    """What a table says of the projects bridge, depot and school, and of their row crews."""
    model = json.dumps(projects()["problem"]).encode()
    return lambda table: read_data(model, table.encode(), gamma=1)["uncertainty"]
