"""Fetching, from a server on loopback."""

import json
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest
from fuzz import CLEAN, as_json

import coco
from coco.records.checksums import checksum, known_checksums

NAME = "cafe4_n3_uncorr_01"


class Moody(SimpleHTTPRequestHandler):
    """Gives each of its `faults` once, and then the file."""

    def do_GET(self):
        if not self.faults:
            return super().do_GET()
        status, headers = self.faults.pop(0)
        self.send_response(status)
        for header in headers.items():
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(json.dumps(as_json()).encode()[:150])


@pytest.fixture
def pauses(monkeypatch):
    waits = []
    monkeypatch.setattr("coco.datasets.time", SimpleNamespace(sleep=waits.append, time=lambda: 0))
    return waits


@pytest.fixture
def served(tmp_path, monkeypatch, pauses):
    """The file that the mirror serves."""
    monkeypatch.setattr(Moody, "faults", [], raising=False)
    (path := tmp_path / "site/cafe4-ttp" / f"{NAME}.json").parent.mkdir(parents=True)
    path.write_text(json.dumps(as_json()))
    (tmp_path / "clean.ttp").write_text(CLEAN)
    known = {NAME: checksum(coco.read(tmp_path / "clean.ttp"))}
    monkeypatch.setattr("coco.datasets.known_checksums", lambda: known)
    handler = partial(Moody, directory=tmp_path / "site")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setenv("COCO_MIRROR", f"http://127.0.0.1:{server.server_port}/")
        monkeypatch.setenv("COCO_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield path
        server.shutdown()


def test_an_instance_is_fetched_once_and_checked_each_time(served, cli):
    (path,) = coco.fetch("paper", [NAME])
    assert path.name == f"{NAME}.ttp" and coco.read(path).profits.tolist() == [100, 80.25, 60]
    served.unlink()
    assert cli("fetch", NAME)[:2] == (0, f"{path}\n")
    path.write_text(path.read_text().replace("80.25", "81"))
    with pytest.raises(coco.InputError, match="delete it to fetch it again"):
        coco.fetch(NAME)


@pytest.mark.parametrize(
    ("old", "new", "cause"), [("80.25", "81", "not those of"), ("]}", "", "truncated")]
)
def test_a_wrong_download_is_not_kept(old, new, cause, served, tmp_path):
    served.write_text(served.read_text().replace(old, new))
    with pytest.raises(coco.InputError, match=f"^http://127.*{cause}"):
        coco.fetch(NAME)
    assert not list((tmp_path / "cache").iterdir())


def test_a_busy_host_and_cut_replies_are_waited_out_as_it_asks(served, pauses):
    Moody.faults += [
        (429, {"Retry-After": "70"}),
        (503, {"Retry-After": "Thu, 01 Jan 1970 00:01:30 GMT"}),
        (200, {"Content-Length": "9999"}),
        (200, {}),
    ]
    assert coco.read(coco.fetch(NAME)[0]).profits.tolist() == [100, 80.25, 60]
    assert pauses == [70, 90, 1, 2]


def test_a_rate_limit_is_waited_out_once_it_is_spent(served, pauses):
    Moody.faults += [(429, {"RateLimit": f'"resolvers";r={left};t=55'}) for left in (0, 7)]
    coco.fetch(NAME)
    assert pauses == [55, 0.5]


def test_a_host_that_asks_for_a_day_is_given_up(served, pauses):
    Moody.faults.append((429, {"Retry-After": "86400"}))
    with pytest.raises(ConnectionError, match="asks to wait 86400 s"):
        coco.fetch(NAME)
    assert not pauses


def test_an_instance_without_a_checksum_says_so(served):
    served.rename(served.with_name("cafe4_n3_uncorr_02.json"))
    with pytest.warns(UserWarning, match="just the size was checked"):
        assert coco.fetch("cafe4_n3_uncorr_02")[0].exists()


def test_a_failed_download_says_where_to_get_the_file_by_hand(served, cli):
    served.unlink()
    status, _, errors = cli("fetch", NAME)
    assert status == 2 and "HTTP status 404" in errors and "adelaide" in errors
    assert f"did you mean {NAME}" in cli("fetch", "cafe4_n3_uncor_01")[2]
    assert "not the name of an instance" in cli("fetch", f"../{NAME}")[2]


def test_the_checksums_are_those_of_the_papers_instances(shared):
    paths = shared.glob("instances/benchmark/*.ttp")
    assert {path.stem: checksum(coco.read(path)) for path in paths} == known_checksums()
