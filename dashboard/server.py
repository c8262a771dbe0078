"""Start Streamlit, with settings that keep patients' data on this machine.

`och --help` imports this module, so Streamlit is imported only where it is needed.
"""

import ipaddress
import secrets
import socket
import threading
import time
import tomllib
import webbrowser
from collections.abc import Iterable, Iterator, Sequence
from importlib import import_module
from typing import Any

from dashboard.launch import IMPORTING, Launch
from dashboard.locations import ASSETS, PACKAGE
from och_core import InputError
from och_core.limits import MAX_FILE_BYTES
from och_core.reading.native.crash_dumps import forbid_crash_dumps

LOOPBACK, USUAL_PORT = "127.0.0.1", 8501
_PORTS_TO_TRY = 50
_OWN_ADDRESS = {"0.0.0.0": LOOPBACK, "::": "::1"}
SESSION_SECONDS = 1_800  # A laptop that sleeps between patients keeps its study.
# What docs/privacy.md promises rests on these, so they are stated even where Streamlit's default is the same.
_PROMISES = {
    "browser.gatherUsageStats": False,
    "browser.serverAddress": "localhost",  # Pages from this host may connect.
    "client.allowedOrigins": [],
    "client.disableDataExport": True,  # Streamlit's own export does not guard against formulas.
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "viewer",
    "global.developmentMode": False,
    "logger.enableRich": False,
    "logger.level": "warning",
    "server.corsAllowedOrigins": [],
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.enableXsrfProtection": True,
    "server.headless": True,
    "server.scriptHealthCheckEnabled": False,
    "server.trustedUserHeaders": {},
    "server.unsafeMetricsUserAttributes": [],
    "server.websocketPingInterval": 30,  # How soon a tab that vanished without a word starts to expire.
    "server.xsrfCookieSameSite": "lax",
}
_PREFERENCES = {
    "logger.hideWelcomeMessage": True,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # A full collection after each redraw would halve the slider's rate.
    "server.baseUrlPath": "",
    "server.fileWatcherType": "none",
    "server.showEmailPrompt": False,
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def free_port(host: str, wanted: int | None) -> int:
    """The port that was asked for, or else the first free one from the usual."""
    for port in [wanted] if wanted else range(USUAL_PORT, USUAL_PORT + _PORTS_TO_TRY):
        try:
            with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET):
                return port
        except OSError as error:
            reason = error.strerror
    raise InputError(f"Cannot listen on port {port} of {host}: {reason}. Choose another with --port or --host.")


def address(host: str, port: int) -> str:
    reachable = _OWN_ADDRESS.get(host, host)
    return f"http://[{reachable}]:{port}" if ":" in reachable else f"http://{reachable}:{port}"


def streamlit_settings(host: str, port: int, names: Sequence[str], demo: bool) -> dict[str, Any]:
    """`names` are further host names under which the page may be asked for."""
    theme = tomllib.loads((ASSETS / "theme.toml").read_text(encoding="utf-8"))
    is_open_to_any_name = not names and not is_loopback(host)
    return {
        **_PROMISES,
        **_PREFERENCES,
        **dict(_flattened(theme)),
        "server.address": host,
        "server.port": port,
        "server.cookieSecret": secrets.token_hex(),
        "server.disconnectedSessionTTL": SESSION_SECONDS,
        "server.allowedHosts": [] if is_open_to_any_name else list({LOOPBACK, "localhost", host, *names}),
        "server.maxUploadSize": 1 if demo else MAX_FILE_BYTES // 1024**2,
    }


def serve(launch: Launch, host: str, port: int, names: Sequence[str], open_browser: bool) -> None:
    from streamlit.web import bootstrap

    forbid_crash_dumps()
    _restrain_streamlit()
    settings = streamlit_settings(host, port, names, launch.demo)
    bootstrap.load_config_options(settings)
    _refuse_unknown(settings)
    launch.to_environment()
    threading.Thread(target=_when_listening, args=(host, port, open_browser), daemon=True).start()
    bootstrap.run(str(PACKAGE / "app.py"), False, [], settings)


def _refuse_unknown(settings: Iterable[str]) -> None:
    """Streamlit would only log a setting that it has renamed or retired, and go on without it."""
    from streamlit import config

    known = {name for name, option in config.get_config_options().items() if not option.is_expired()}
    for name in settings:
        if name not in known and name not in _PREFERENCES and not name.startswith("theme."):
            raise _lacking(name)


def _lacking(name: str) -> InputError:
    return InputError(
        f"This version of Streamlit or Starlette has no '{name}', on which the privacy of uploads rests. "
        "Install the versions in OCH's constraints.txt."
    )


def _restrain_streamlit() -> None:
    """Change what Streamlit has no setting for."""
    from starlette.formparsers import MultiPartParser
    from streamlit import config, net_util
    from streamlit.runtime.scriptrunner import script_runner
    from streamlit.web.server import server

    from dashboard.expiry import ExpiringSessions
    from dashboard.shared_state import SharedState

    # Past this size, the web framework would write an upload to a temporary file.
    _replace(MultiPartParser, "spool_max_size", 2 * MAX_FILE_BYTES)
    # Another app's config.toml could bring in fonts from the internet, or a setting that is newer than this code.
    _replace(config, "get_config_files", lambda file_name: [])
    # Before it refuses a page from another site, Streamlit would ask the internet for this machine's address.
    _replace(net_util, "get_external_ip", _no_address)
    _replace(net_util, "get_internal_ip", _no_address)
    _replace(server, "MemorySessionStorage", ExpiringSessions)
    _replace(script_runner, "SafeSessionState", SharedState)


def _replace(owner: object, name: str, value: object) -> None:
    if not hasattr(owner, name):
        raise _lacking(name)
    setattr(owner, name, value)


def _no_address() -> None:
    return None


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        yield from (_flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)])


def _when_listening(host: str, port: int, open_browser: bool) -> None:
    from streamlit import runtime

    with IMPORTING:
        while not runtime.exists() or runtime.get_instance().state is runtime.RuntimeState.INITIAL:
            time.sleep(0.02)
        if open_browser:
            # Some browsers' commands return only when they are closed.
            threading.Thread(target=webbrowser.open, args=(address(host, port),), daemon=True).start()
        # While the browser loads Streamlit's own page, there is time to import what the first picture needs.
        import_module("dashboard.views.navigation")
        import_module("dashboard.views.patient")
