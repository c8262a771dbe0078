"""Firefox lets anything be typed in a box for numbers, and prints in its own way. Playwright cannot drive this one."""

import base64
import io
import os
import shutil
import socket
import subprocess

import pytest
from marionette_driver import Wait
from marionette_driver.marionette import Marionette
from pypdf import PdfReader

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
PATIENCE = 90
CONSULT = 'document.querySelector("[data-testid=stBidiComponentIsolated]")?.shadowRoot'


@pytest.fixture
def firefox(tmp_path):
    if FIREFOX is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Firefox is not installed.")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # Without names to look up, Firefox reaches this machine and calls nobody else.
    settings = {"marionette.port": port, "network.dns.disabled": "true", "network.proxy.type": 0}
    (tmp_path / "user.js").write_text("".join(f'user_pref("{k}", {v});\n' for k, v in settings.items()), "utf-8")
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", str(tmp_path)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            driver = Marionette("127.0.0.1", port=port, startup_timeout=PATIENCE)
            driver.raise_for_port(timeout=PATIENCE)
            driver.start_session()
            yield driver
            driver.delete_session()
        finally:
            process.terminate()


def test_typing_and_printing(firefox, server):
    def until(expression):
        script = (
            f"const consult = {CONSULT}, find = (selector) => consult?.querySelector(selector); return {expression}"
        )
        return Wait(firefox, timeout=PATIENCE).until(lambda _: firefox.execute_script(script, sandbox=None))

    def enter(text):
        box = until("find('[type=text]')")
        box.click()
        firefox.execute_script("arguments[0].select()", [box])
        box.send_keys(text)

    firefox.navigate(server.url)
    enter("45")
    until("find('.och:not([aria-busy])')?.consult.paper.laidOut?.includes('>45<')")
    enter(">80")
    assert "“>80” cannot be read" in until("find('.unreadable').textContent")
    until("getComputedStyle(find('.headline')).visibility === 'hidden'")

    enter("72,5")
    assert "Age above 65" in until(
        "find('.och').consult.paper.laidOut?.includes('>72.5<') && find('.status').innerText"
    )
    pdf = base64.b64decode(
        firefox._send_message("WebDriver:Print", {"page": {"width": 21, "height": 29.7}}, key="value")
    )
    (sheet,) = (" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages)
    assert "72.5" in sheet and "My choice" in sheet and "New patient" not in sheet
