"""A loopback HTTP server that plays every agency, and misbehaves on request."""

import re
import socket
import struct
import threading
import time
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit


@dataclass
class Request:
    path: str
    query: dict
    headers: dict
    time: float
    status: int = 0

    @property
    def target(self):
        return self.path + "?" + "&".join(f"{key}={value}" for key, value in self.query.items())


@dataclass
class Answer:
    """`manner` is whole, stall, reset, cut (halfway), unmeasured (no length) or hang (halfway)."""

    body: bytes | str = b""
    status: int = 200
    headers: dict = field(default_factory=dict)
    manner: str = "whole"


class Server(ThreadingHTTPServer):
    def __init__(self, respond):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.respond, self.requests, self.scripts = respond, [], []
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.closing, self.hanging = threading.Event(), threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def first(self, pattern, *answers):
        """Give these answers to the next matching requests, then behave again."""
        self.scripts.insert(0, (pattern, iter(answers)))

    def always(self, pattern, answer):
        """`answer` may also be a function of the normal one."""
        self.scripts.insert(0, (pattern, iter(lambda: answer, None)))

    def asked(self, pattern=""):
        return [request for request in self.requests if re.search(pattern, request.target)]

    def answer(self, request):
        self.requests.append(request)
        for pattern, answers in self.scripts:
            if re.search(pattern, request.target) and (answer := next(answers, None)):
                request.headers.pop("If-Modified-Since", None)
                return answer(self.respond(request)) if callable(answer) else answer
        return self.respond(request)

    def stop(self):
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url = urlsplit(self.path)
        request = Request(unquote(url.path), dict(parse_qsl(url.query)), dict(self.headers), time.time())
        answer = self.server.answer(request)
        request.status = answer.status
        if answer.manner == "stall":
            self.server.closing.wait()
        elif answer.manner == "reset":
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
            self.connection.close()
        else:
            self._send(answer)

    def _send(self, answer):
        body = answer.body.encode() if isinstance(answer.body, str) else answer.body
        self.send_response(answer.status)
        length = {} if answer.manner == "unmeasured" else {"Content-Length": len(body)}
        for name, value in (length | answer.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        try:
            self.wfile.write(body[: len(body) // 2] if answer.manner in ("cut", "hang") else body)
        except OSError:  # the client has refused the reply
            return
        if answer.manner == "hang":
            self.server.hanging.set()
            self.server.closing.wait()

    def log_message(self, *arguments):
        pass
