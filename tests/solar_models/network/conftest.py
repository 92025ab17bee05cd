import pytest
from threadpoolctl import threadpool_limits


@pytest.fixture(scope="module", autouse=True)
def one_thread():
    """As in the pipeline: on small matrices, BLAS's threads only spin."""
    with threadpool_limits(1, "blas"):
        yield
