import pytest

from xlcredit.hosts.excel.runtime import this_runtime
from xlcredit.hosts.excel.setup import install


@pytest.fixture(scope="session")
def runtime():
    return this_runtime()


@pytest.fixture(scope="session")
def addin(runtime, tmp_path_factory):
    return install(tmp_path_factory.mktemp("XLSTART"), runtime)
