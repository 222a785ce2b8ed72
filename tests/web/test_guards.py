"""The page is safe on a shared computer. Every request here goes to the test's own server."""

import asyncio
import io
import os
import signal
import socket
import zipfile
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote, urlsplit

import pytest
from page_requests import TABLE, ask, run, session

from celltrack_aoup.core.messages import InputError
from celltrack_aoup.web import uploads
from celltrack_aoup.web.names import labels_from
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
    assert len(written) == 4 and all(private / tab[9:] / "analyze" in each.parents for each in written)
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
        for row in ({"file": path}, {"file": "a.csv", "edges": path}, {"file": "a.csv", "nuclei": path}):
            assert (
                run(app, tab, "compare", "compare", {"rows": [{"condition": "c", **row}]})["error"]["code"]
                == "not_uploaded"
            )
        assert (
            run(app, tab, "analyze", "analyze", {"options": {"edges": path}})["error"]["code"]
            == "not_uploaded"
        )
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


@pytest.mark.parametrize(
    ("names", "last"),
    [
        (["wt_day1_spots.csv", "ko_day2_spots.csv"], ("ko", "day2", "")),
        (["study/ctrl/day1/a b.csv", "study/drug/day2/c.csv"], ("drug", "day2", "")),
        (["labA_ctrl_1_pos1.csv", "labB_drug_2_pos2.csv"], ("drug", "2", "labB")),
        (["a_red.csv", "b_green.csv"], ("", "", "")),
        (["one.csv", "and another.csv"], ("", "", "")),
    ],
)
def test_labels_are_filled_in_only_where_the_names_are_clear(names, last):
    assert tuple(labels_from(names)[-1].values()) == last
