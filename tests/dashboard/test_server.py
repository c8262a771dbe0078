"""What the server resolves and imports before it listens. Nothing here opens a connection."""

import asyncio
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest
from streamlit.runtime.state import SessionState

from dashboard import expiry, server
from dashboard.launch import Launch
from dashboard.shared_state import SharedState
from och_core import InputError

PROMISED = {
    "browser.gatherUsageStats": False,
    "browser.serverAddress": "localhost",
    "client.allowedOrigins": [],
    "client.showErrorDetails": "none",
    "logger.level": "warning",
    "server.address": "127.0.0.1",
    "server.corsAllowedOrigins": [],
    "server.disconnectedSessionTTL": 1_800,
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.xsrfCookieSameSite": "lax",
    "theme.sidebar.font": None,
}
ANOTHER_APPS_CONFIG = """
browser = { gatherUsageStats = true, serverAddress = "other.invalid" }
client = { showErrorDetails = "full", allowedOrigins = ["*"] }
logger.level = "debug"
theme.sidebar.font = "Other"
[server]
address = "0.0.0.0"
allowedHosts = ["*"]
corsAllowedOrigins = ["*"]
disconnectedSessionTTL = 86400
enableAgentApi = true
enableCORS = false
enableStaticServing = true
enableXsrfProtection = false
xsrfCookieSameSite = "none"
"""
# Everything up to the moment at which Streamlit would listen.
DRY_RUN = """
import json, sys
from dashboard import launch, server
light = sorted(sys.modules)
from streamlit import config, net_util
from streamlit.web import bootstrap
bootstrap.run = lambda *arguments: None
server.serve(launch.Launch(), server.LOOPBACK, 8501, [], open_browser=False)
print(json.dumps({
    "settings": {name: option.value for name, option in config.get_config_options().items()},
    "look-ups": [net_util.get_external_ip.__name__, net_util.get_internal_ip.__name__],
    "state of a run": sys.modules["streamlit.runtime.scriptrunner.script_runner"].SafeSessionState.__name__,
    "imported for help": light,
    "imported to listen": sorted(sys.modules),
}))
"""


@pytest.fixture(scope="module")
def resolved(tmp_path_factory):
    home, folder = (tmp_path_factory.mktemp(name) for name in ("home", "folder"))
    for place in (home, folder):
        (place / ".streamlit").mkdir()
        (place / ".streamlit" / "config.toml").write_text(ANOTHER_APPS_CONFIG, encoding="utf-8")
    environment = {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "PYTHONPATH": str(Path(server.__file__).parents[1]),
        "STREAMLIT_SERVER_ENABLE_CORS": "false",
        "STREAMLIT_SERVER_ENABLE_AGENT_API": "true",
        "STREAMLIT_SERVER_COOKIE_SECRET": "known",
    }
    output = subprocess.check_output([sys.executable, "-c", DRY_RUN], cwd=folder, env=os.environ | environment)
    return json.loads(output)


def test_no_config_file_or_variable_undoes_a_promise(resolved):
    settings = resolved["settings"]
    assert {name: settings[name] for name in PROMISED} == PROMISED
    assert sorted(settings["server.allowedHosts"]) == ["127.0.0.1", "localhost"]
    assert settings["server.cookieSecret"] != "known"


def test_the_server_has_no_way_left_to_look_up_its_address(resolved):
    assert resolved["look-ups"] == ["_no_address"] * 2


def test_runs_of_one_session_take_turns_with_its_state_and_hold_up_no_other(resolved):
    assert resolved["state of a run"] == SharedState.__name__
    state = SessionState()
    older, newer, stranger = (SharedState(one, lambda: None) for one in (state, state, SessionState()))
    with ThreadPoolExecutor() as pool, older.query_params():
        waiting = pool.submit(newer.__setitem__, "age", 80)
        pool.submit(stranger.__setitem__, "age", 50).result(timeout=30)
        assert wait([waiting], timeout=0.2).not_done and "age" not in state
    assert (older["age"], stranger["age"]) == (80, 50)


def test_the_port_opens_before_the_numerical_stack_is_imported(resolved):
    heavy = {"numpy", "pandas", "pyarrow", "scipy", "sklearn"}
    assert not (heavy | {"streamlit"}).intersection(resolved["imported for help"])
    assert not heavy.intersection(resolved["imported to listen"])


def test_a_streamlit_that_cannot_be_restrained_is_not_started(monkeypatch):
    monkeypatch.delattr("starlette.formparsers.MultiPartParser.spool_max_size")
    with pytest.raises(InputError, match="privacy"):
        server._restrain_streamlit()


@pytest.mark.parametrize("name", ["browser.gatherUsageStats", "server.allowedHosts", "server.address"])
def test_a_streamlit_that_has_renamed_a_privacy_setting_is_not_started(monkeypatch, name):
    from streamlit import config

    renamed = {key: option for key, option in config.get_config_options().items() if key != name}
    monkeypatch.setattr(config, "get_config_options", lambda **_: renamed)
    monkeypatch.setattr("streamlit.web.bootstrap.run", Mock(side_effect=AssertionError))
    for step in ("forbid_crash_dumps", "_restrain_streamlit"):
        monkeypatch.setattr(server, step, Mock())
    with pytest.raises(InputError, match=f"no '{name}', on which the privacy"):
        server.serve(Launch(), server.LOOPBACK, 8501, [], open_browser=False)


def test_sessions_end_on_time_or_when_too_many_wait_but_not_once_resumed(monkeypatch):
    sessions, ended = expiry.ExpiringSessions(0.05), []
    runtime = Mock(close_session=lambda name: (sessions.delete(name), ended.append(name)))
    monkeypatch.setattr(expiry.runtime, "get_instance", lambda: runtime)
    monkeypatch.setattr(expiry, "_MOST_SESSIONS", 2)

    async def visit():
        for name in ("oldest", "resumed", "left"):
            sessions.save(SimpleNamespace(session=SimpleNamespace(id=name)))
        sessions.delete("resumed")
        await asyncio.sleep(0)
        assert ended == ["oldest"]
        await asyncio.sleep(0.1)

    with ThreadPoolExecutor() as pool:  # After a browser test, Playwright's loop is running in this thread.
        pool.submit(asyncio.run, visit()).result()
    assert (ended, sessions.list()) == (["oldest", "left"], [])
