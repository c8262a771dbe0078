"""Start Streamlit, with defaults that keep patients' data on this machine."""

import ipaddress
import socket
import threading
import time
import tomllib
import webbrowser
from collections.abc import Iterator, Sequence
from typing import Any

from dashboard.launch import Launch
from dashboard.locations import ASSETS, PACKAGE
from och_core import InputError
from och_core.limits import MAX_FILE_BYTES

LOOPBACK, USUAL_PORT = "127.0.0.1", 8501
_PORTS_TO_TRY = 50
_OWN_ADDRESS = {"0.0.0.0": LOOPBACK, "::": "::1"}
_SETTINGS = {
    "browser.gatherUsageStats": False,
    "client.disableDataExport": True,  # Streamlit's own export does not guard against formulas.
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "viewer",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,  # A full collection after each redraw would halve the slider's rate.
    "server.disconnectedSessionTTL": 1_800,  # A laptop that sleeps between patients keeps its study.
    "server.fileWatcherType": "none",
    "server.headless": True,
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
        **_SETTINGS,
        **dict(_flattened(theme)),
        "server.address": host,
        "server.port": port,
        "server.allowedHosts": [] if is_open_to_any_name else list({LOOPBACK, "localhost", host, *names}),
        "server.maxUploadSize": 1 if demo else MAX_FILE_BYTES // 1024**2,
    }


def serve(launch: Launch, host: str, port: int, names: Sequence[str], open_browser: bool) -> None:
    from starlette.formparsers import MultiPartParser
    from streamlit.web import bootstrap

    # Past this size, the web framework would write an upload to a temporary file.
    MultiPartParser.spool_max_size = 2 * MAX_FILE_BYTES
    launch.to_environment()
    if open_browser:
        threading.Thread(target=_open_when_ready, args=(host, port), daemon=True).start()
    settings = streamlit_settings(host, port, names, launch.demo)
    bootstrap.load_config_options(settings)
    bootstrap.run(str(PACKAGE / "app.py"), False, [], settings)


def _flattened(table: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in table.items():
        yield from (_flattened(value, f"{prefix}{name}.") if isinstance(value, dict) else [(prefix + name, value)])


def _open_when_ready(host: str, port: int) -> None:
    for _ in range(300):
        try:
            socket.create_connection((_OWN_ADDRESS.get(host, host), port), timeout=1).close()
        except OSError:
            time.sleep(0.2)
        else:
            webbrowser.open(address(host, port))
            return
