import pytest

from support.alerts import Alerts, listening
from support.servers import PREFECT, Server, environment, free_port, started


@pytest.fixture(scope="session")
def _server(tmp_path_factory):
    """A team's own server, started as Prefect's manual says."""
    folder, port = tmp_path_factory.mktemp("server"), free_port()
    server = Server(f"http://127.0.0.1:{port}", folder / "home")
    command = [*PREFECT, "--no-prompt", "server", "start", "--port", port, "--no-ui", "--analytics-off"]
    with started(command, environment(server.home, PREFECT_API_URL=server.url), folder) as process:
        process.until(server.is_up)
        yield server, process.process


@pytest.fixture
def server(_server):
    """It is suspended between tests, since even an idle one takes a good part of a core."""
    server, process = _server
    process.resume()
    yield server
    process.suspend()


@pytest.fixture
def alerts():
    alerts = Alerts()
    with listening(alerts.receive) as alerts.url:
        yield alerts
