"""A light HTTP client for loopback, so that the server is what gets measured."""

import json
import socket
import time
from concurrent.futures import ThreadPoolExecutor


class Connection:
    def __init__(self, port, token=""):
        self._socket = socket.create_connection(("127.0.0.1", port), timeout=120)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._replies = self._socket.makefile("rb")
        self._head = f"HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {token}\r\nContent-Length: "

    def ask(self, method, path, body=b""):
        """Seconds until the whole of a successful reply had come."""
        body = body if isinstance(body, bytes) else json.dumps(body).encode()
        started = time.perf_counter()
        self._content(method, path, body)
        return time.perf_counter() - started

    def get(self, path):
        return json.loads(self._content("GET", path, b""))

    def _content(self, method, path, body):
        self._socket.sendall(f"{method} {path} {self._head}{len(body)}\r\n\r\n".encode() + body)
        status, length = self._replies.readline(), 0
        while (line := self._replies.readline().lower()).strip():
            if line.startswith(b"content-length:"):
                length = int(line.split(b":")[1])
        content = self._replies.read(length)
        if not status.startswith(b"HTTP/1.1 2"):
            raise RuntimeError(f"{method} {path}: {status!r} {content[:300]!r}")
        return content


def requests_per_s(port, token, path, count, connections):
    def one_connection(_):
        connection = Connection(port, token)
        for _ in range(count // connections):
            connection.ask("GET", path)

    started = time.perf_counter()
    with ThreadPoolExecutor(connections) as pool:
        list(pool.map(one_connection, range(connections)))
    return count / (time.perf_counter() - started)
