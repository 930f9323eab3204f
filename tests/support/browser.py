"""Opening a page in headless Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed; .ci/run installs it")

_OFFLINE = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--allow-file-access-from-files",
]


def inspect(page, width, expression, folder):
    """The value of a JavaScript expression in `page`, the laid-out document, in a frame of this width."""
    probe = folder / "probe.html"
    probe.write_text(
        f'<meta charset="utf-8"><pre></pre><iframe width="{width}" height="900" src="{page.as_uri()}"></iframe><script>'
        "onload = () => { const page = frames[0].document;"
        f"document.querySelector('pre').textContent = JSON.stringify({expression}) }}</script>",
        encoding="utf-8",
    )
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [CHROMIUM, *_OFFLINE, *as_root, f"--user-data-dir={folder / 'profile'}", "--dump-dom", probe.as_uri()]
    dom = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.DOTALL)[1]))
