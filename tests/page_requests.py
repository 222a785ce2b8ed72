"""Requests to a test's own server, as the page makes them."""

import http.client
import json
import time
from urllib.parse import urlsplit

TABLE = b"track,frame,x,y\n1,0,0,0\n1,1,1,0\n"


def ask(app, method="GET", path="", body=None, headers=None):
    """The status and the answer. A path that starts with a slash goes without the token."""
    address = urlsplit(app.address)
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    connection.request(method, path if path.startswith("/") else address.path + path, body, headers or {})
    response = connection.getresponse()
    content = response.read()
    connection.close()
    return response.status, json.loads(content) if "json" in response.getheader(
        "content-type", ""
    ) else content


def session(app):
    return f"sessions/{ask(app, 'POST', 'sessions')[1]['session']}"


def run(app, tab, tray, task, form):
    job = ask(app, "POST", f"{tab}/{tray}/tasks/{task}", json.dumps(form))[1]["job"]
    while (state := ask(app, "GET", f"{tab}/jobs/{job}")[1])["status"] == "running":
        time.sleep(0.05)
    return state
