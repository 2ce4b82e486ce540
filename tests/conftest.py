import os

import pytest
from hypothesis import settings

from xlcredit.hosts.libreoffice.office import find_soffice, private_office

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_sessionfinish(session):
    """.ci/run sets XLCREDIT_NO_SKIPS, so that a missing LibreOffice cannot pass as success."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("XLCREDIT_NO_SKIPS") and reporter.stats.get("skipped"):
        reporter.write_line("\nXLCREDIT_NO_SKIPS is set, and tests were skipped.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(scope="session")
def soffice():
    return find_soffice() or pytest.skip("LibreOffice is not installed")


@pytest.fixture(scope="session")
def office(soffice):
    with private_office() as started:
        yield started
