import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

import rcsp
from validation import catalogue

CONTENT = b"# Problem 60-01\n2 1 1\n1\n2\n0 2 1\n"


@pytest.fixture
def server(tmp_path, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            host.requests.append(self.path)
            self.send_response(host.status)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write(host.reply)

        def log_message(self, *_):
            pass

    host = HTTPServer(("127.0.0.1", 0), Handler)
    host.requests, host.reply, host.status = [], CONTENT, 200
    threading.Thread(target=host.serve_forever, daemon=True).start()
    monkeypatch.delenv("RCSP_DATA", raising=False)
    monkeypatch.setenv("RCSP_MIRROR", f"http://127.0.0.1:{host.server_port}/")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(catalogue.platformdirs, "user_cache_path", lambda _: tmp_path)
    monkeypatch.setitem(catalogue.CHECKSUMS, "data.txt", hashlib.sha256(CONTENT).hexdigest())
    yield host
    host.shutdown()
    host.server_close()


def test_a_file_is_downloaded_once(server):
    assert [rcsp.benchmark("60-01", classic=True).cars for _ in range(2)] == [2, 2]
    assert server.requests == ["/data.txt"]


@pytest.mark.parametrize(
    ("reply", "status", "cause"),
    [
        (CONTENT[::-1], 200, "wrong checksum"),
        (CONTENT[:9], 200, "cut off"),
        (CONTENT, 404, "failed"),
    ],
)
def test_a_bad_download_says_what_to_do_and_is_not_kept(server, tmp_path, reply, status, cause):
    server.reply, server.status = reply, status
    with pytest.raises(rcsp.InputError, match=f"{cause}.*RCSP_DATA"):
        catalogue.fetch("data.txt")
    assert list((tmp_path / "csplib").iterdir()) == []
    server.reply, server.status = CONTENT, 200
    assert catalogue.fetch("data.txt") == CONTENT


def test_a_damaged_cache_is_downloaded_again(server, tmp_path):
    catalogue.fetch("data.txt")
    (tmp_path / "csplib" / "data.txt").write_text("damaged")
    assert catalogue.fetch("data.txt") == CONTENT


def test_a_data_folder_is_used_without_a_download(server, tmp_path, monkeypatch):
    monkeypatch.setenv("RCSP_DATA", str(tmp_path / "nowhere"))
    with pytest.raises(rcsp.InputError, match="from RCSP_DATA"):
        catalogue.fetch("data.txt")
    assert server.requests == []


def test_the_groups_are_the_papers():
    assert {name: len(members) for name, members in catalogue.groups().items()} == {
        "all": 109,
        "easy": 70,
        "hard": 39,
        "panel": 12,
    }


def test_the_instances_equal_the_frozen_benchmark(data):
    for name in catalogue.groups()["all"]:
        assert rcsp.benchmark(name) == rcsp.read(data / "benchmark" / f"{name}.json")
