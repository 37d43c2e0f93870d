import gc
import os

import matplotlib
import pytest

matplotlib.use("Agg")


def pytest_collection_finish():
    # The libraries and the collected tests live to the end, so the garbage collector need not go through them again.
    gc.freeze()


@pytest.hookimpl(tryfirst=True)
def pytest_pyfunc_call():
    # Idle workers are replaced when the environment changes, so this variable would restart them for every test.
    os.environ.pop("PYTEST_CURRENT_TEST", None)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    import matplotlib.pyplot as plt

    plt.close("all")
