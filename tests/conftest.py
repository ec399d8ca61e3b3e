import matplotlib
import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from gbdmp.cli.app import app
from tests.support.browser import chromium

_LOCAL = ("http://127.0.0.1:", "blob:http://127.0.0.1:", "file:", "data:")

matplotlib.use("Agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def run():
    """Runs the command line in this process. An exception that escapes it fails the test."""
    return lambda *arguments: CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture
def write(tmp_path):
    def write(content, name="model.yaml"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="module")
def browser():
    """For one module only, since Playwright holds this thread's event loop."""
    with chromium(pytest.skip) as launched:
        yield launched


@pytest.fixture
def page(browser):
    """An error in the page, a dialog, or a request that leaves this machine fails the test."""
    context = browser.new_context(viewport={"width": 1440, "height": 860})
    context.set_default_timeout(60_000)
    page, mishaps = context.new_page(), []
    page.on("pageerror", lambda error: mishaps.append(error))
    page.on("dialog", lambda dialog: (mishaps.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: "Content Security Policy" in line.text and mishaps.append(line.text))
    page.on("request", lambda request: request.url.startswith(_LOCAL) or mishaps.append(request.url))
    yield page
    context.close()
    assert not mishaps
