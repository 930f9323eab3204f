"""The alerts of deploy/notify-on-failure.yaml, sent to a listener on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

from support.funds import ROOT
from support.servers import eventually

NO_BLOCK = "00000000-0000-0000-0000-000000000000"


@contextmanager
def listening(answer):
    """Yields an address. `answer` takes the JSON that is posted to it, and gives the status."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            self.send_response(answer(json.loads(self.rfile.read(int(self.headers["Content-Length"])))))
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as listener:
        threading.Thread(target=listener.serve_forever, args=[0.05], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{listener.server_port}"
        finally:
            listener.shutdown()


def copy_with(name, folder, changes):
    text = (ROOT / "deploy" / name).read_text(encoding="utf-8")
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


class Alerts:
    def __init__(self):
        self.messages, self.url = [], None

    def receive(self, message):
        self.messages.append(message)
        return 200

    def automations(self, server, folder, changes=None):
        """The file, with a new Custom Webhook block whose JSON data is as the manual gives it."""
        kind = server.call("GET", "/block_types/slug/custom-webhook")
        of_kind = {"block_type_id": {"any_": [kind["id"]]}}
        schema = server.call("POST", "/block_schemas/filter", block_schemas=of_kind)[0]
        data = {"name": "ops", "url": self.url, "json_data": {"subject": "{{subject}}", "body": "{{body}}"}}
        ids = {"block_type_id": kind["id"], "block_schema_id": schema["id"]}
        block = server.call("POST", "/block_documents/", is_anonymous=True, data=data, **ids)["id"]
        return copy_with("notify-on-failure.yaml", folder, {NO_BLOCK: block, **(changes or {})})

    def body(self, subject):
        """That of the first alert with this subject, when it comes."""
        return eventually(lambda: [each["body"] for each in self.messages if each["subject"] == subject])[0]
