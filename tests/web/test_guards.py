"""The page is safe on a shared computer. Every request here goes to the test's own server."""

import asyncio
import io
import os
import signal
import socket
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlsplit

import pytest
from page_requests import TABLE, ask, run, session
from starlette.responses import PlainTextResponse

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.web import sessions, uploads
from celltrack_aoup.web.guard import Guard
from celltrack_aoup.web.server import _listening


def test_it_listens_on_this_computer_only_and_a_taken_port_is_named():
    with _listening(0) as listener:
        host, port = listener.getsockname()
        assert (host, listener.family) == ("127.0.0.1", socket.AF_INET)
        with pytest.raises(InputError, match=f"Port {port}"):
            _listening(port)


def test_the_token_the_host_and_the_origin_must_be_right(app):
    own = f"http://{urlsplit(app.address).netloc}"
    assert ask(app, headers={"Origin": own})[0] == 200
    assert [ask(app, path=path)[0] for path in ("/", "/static/main.js", "/wrong/")] == [403] * 3
    for headers in ({"Host": "other.invalid"}, {"Origin": "http://other.invalid"}, {"Origin": "null"}):
        assert ask(app, "POST", "sessions", headers=headers)[0] == 403


def test_a_browser_without_the_token_is_turned_away(browser, app):
    page = browser.new_page()
    assert page.goto(f"http://{urlsplit(app.address).netloc}/").status == 403
    page.close()


def test_no_name_leads_out_of_the_private_folder(app, tmp_path):
    tab = session(app)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name in ("../../../../zipped.csv", f"{tmp_path}/zipped.csv"):
            archive.writestr(name, TABLE)
    for name, content in (
        ("../../../up.csv", TABLE),
        (f"{tmp_path}/up.csv", TABLE),
        ("a.zip", packed.getvalue()),
    ):
        assert ask(app, "PUT", f"{tab}/analyze/files?name={quote(name)}", content)[0] == 200
    (private,) = app.temporary.glob("celltrack-aoup-*")
    written = [path for path in app.temporary.rglob("*.csv") if path.stem in ("up", "zipped")]
    assert len(written) == 4 and all(private / tab[9:] / "analyze" in path.parents for path in written)
    assert not list(tmp_path.iterdir()) and (os.name == "nt" or private.stat().st_mode & 0o077 == 0)
    for path in (
        f"{tab}/results/..%2Fanalyze%2Fup.csv",
        "static/..%2Fguard.py",
        f"{session(app)}/results/../../{tab[9:]}/analyze/up.csv",
    ):
        assert ask(app, path=path)[0] == 404


def test_a_sheet_and_the_options_reach_only_uploads(app, tmp_path):
    (tmp_path / "mine.csv").write_bytes(TABLE)
    tab = session(app)
    for tray in ("analyze", "compare"):
        ask(app, "PUT", f"{tab}/{tray}/files?name=a.csv", TABLE)
    for path in (str(tmp_path / "mine.csv"), "../analyze/a.csv"):
        for row in ({"file": path}, {"file": "a.csv", "edges": path}, {"file": "a.csv", "Nuclei (x)": path}):
            assert (
                run(app, tab, "compare", "compare", {"rows": [{"condition": "c", **row}]})["error"]["code"]
                == "not_uploaded"
            )
        assert (
            run(app, tab, "analyze", "analyze", {"options": {"edges": path}})["error"]["code"]
            == "not_uploaded"
        )
    ask(
        app,
        "PUT",
        f"{tab}/compare/files?name=map.csv",
        f"well,condition,edges\nB2,c,{tmp_path / 'mine.csv'}\n".encode(),
    )
    by_map = {"rows": [{"file": "a.csv", "well": "B2"}], "options": {"plate_map": "map.csv"}}
    assert run(app, tab, "compare", "compare", by_map)["error"]["code"] == "not_uploaded"
    assert (
        run(app, tab, "compare", "compare", {"rows": [], "options": {"scheduler": "x"}})["error"]["code"]
        == "unknown_option"
    )


def test_a_failure_leaves_the_server_standing_and_a_closed_tab_leaves_nothing(app):
    tab = session(app)
    assert run(app, tab, "compare", "compare", {"rows": 7})["error"]["code"] == "internal"
    ask(app, "PUT", f"{tab}/analyze/files?name=a.csv", TABLE)
    assert run(app, tab, "analyze", "preview", {})["result"]["found"]["data"]["spots"] == 2
    ask(app, "POST", f"{tab}/close")
    assert not list(app.temporary.glob(f"*/{tab[9:]}"))


def test_the_size_limit_holds_for_streams_and_for_what_a_zip_unpacks_to(tmp_path, monkeypatch):
    async def blocks():
        for _ in range(9):
            yield bytes(1000)

    monkeypatch.setattr(uploads, "LIMIT", 5000)
    tray = uploads.Tray(tmp_path)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in "ab":
            archive.writestr(name, bytes(4000))
    with pytest.raises(InputError, match="at most"):
        tray.unpack(tmp_path / "a.zip")
    # The browser's driver may hold this thread's event loop.
    with pytest.raises(InputError, match="at most"), ThreadPoolExecutor() as threads:
        threads.submit(asyncio.run, tray.receive("a.csv", blocks(), 0)).result()
    assert not list(tmp_path.iterdir()) and tray.used == 0


@pytest.mark.skipif(os.name == "nt", reason="it sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGHUP", "quit"])
def test_uploads_are_removed_on_exit(own_app, how):
    ask(own_app, "PUT", f"{session(own_app)}/analyze/files?name=a.csv", TABLE)
    assert list(own_app.temporary.rglob("a.csv"))
    if how == "quit":
        ask(own_app, "POST", "quit")
    else:
        own_app.process.send_signal(getattr(signal, how))
    assert own_app.process.wait(30) == 0 and not list(own_app.temporary.glob("celltrack-aoup-*"))


def test_the_ticket_leads_to_the_token_once():
    async def inner(scope, receive, send):
        await PlainTextResponse("the page")(scope, receive, send)

    def get(path):
        sent = []

        async def send(message):
            sent.append(message)

        scope = {"type": "http", "path": path, "headers": [(b"host", b"own:1")]}
        with ThreadPoolExecutor() as threads:
            threads.submit(asyncio.run, guard(scope, None, send)).result()
        return sent[0]["status"], dict(sent[0]["headers"]).get(b"location")

    guard = Guard(inner, "own:1", "token", "ticket")
    assert [get(path) for path in ("/tickets", "/ticket", "/ticket", "/", "/token/")] == [
        (403, None),
        (307, b"/token/"),
        (403, None),
        (403, None),
        (200, None),
    ]


def test_the_content_security_policy_lets_no_script_in_and_no_request_out(browser, app):
    """The forbidden address is this very server under another name."""
    page = browser.new_page()
    for path in ("manual/README.md", "static/icon.svg", "absent", ""):
        assert "default-src 'none'" in page.request.get(app.address + path).headers["content-security-policy"]
    page.goto(app.address)
    blocked = page.evaluate(
        """async (elsewhere) => {
            const seen = new Set();
            addEventListener("securitypolicyviolation", (event) => seen.add(event.effectiveDirective));
            document.body.append(Object.assign(document.createElement("script"), { textContent: "window.ran = 1" }));
            document.body.insertAdjacentHTML("beforeend", `<img src="${elsewhere}" onerror="window.ran = 1">`);
            await fetch(elsewhere).catch(() => {});
            for (let n = 0; seen.size < 4 && n < 200; n++) await new Promise((done) => setTimeout(done, 25));
            return [[...seen].sort(), window.ran ?? 0];
        }""",
        f"http://localhost:{urlsplit(app.address).port}/",
    )
    page.close()
    assert blocked == [["connect-src", "img-src", "script-src-attr", "script-src-elem"], 0]


def test_the_manual_gives_its_own_pages_and_no_other_file(app):
    assert b'<h2 id="keeping-your-work">' in ask(app, path="manual/docs/page.md")[1]
    for name in ("pyproject.toml", "docs/make_figures.py", "docs/..%2F..%2Fshared%2FREADME.md"):
        assert ask(app, path=f"manual/{name}")[0] == 404


def test_a_tab_that_has_left_loses_its_files_unless_it_comes_back(tmp_path, monkeypatch):
    monkeypatch.setattr(sessions, "GRACE", 0.05)
    tabs = sessions.Sessions(tmp_path)
    (reloaded, one), (closed, other) = tabs.visit(""), tabs.visit("unknown")
    visit = one.visit
    assert tabs.visit(reloaded)[0] == reloaded
    tabs.leave(reloaded, visit)
    tabs.leave(closed, other.visit)
    give_up = time.monotonic() + 30
    while other.folder.exists() and time.monotonic() < give_up:
        time.sleep(0.1)
    assert [path.name for path in tmp_path.iterdir()] == [reloaded] and tabs.get(closed) is None
