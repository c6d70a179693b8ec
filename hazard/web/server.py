"""`hazard serve`: the application under gunicorn."""

import os
import socket
from typing import Any

from flask import Flask
from gunicorn.app.base import BaseApplication

from hazard.config import Settings
from hazard.web.app import create_app

# Beyond those that may be waiting for a figure, so that forms always find a thread.
_SPARE_THREADS = 16


def listen(host: str, port: int) -> socket.socket:
    return socket.create_server(
        (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=512
    )


class Server(BaseApplication):
    def __init__(
        self, settings: Settings, listener: socket.socket, workers: int, prefix: str
    ) -> None:
        self.settings = settings
        self.options: dict[str, Any] = {
            "bind": f"fd://{listener.detach()}",
            "workers": workers,
            "worker_class": "gthread",
            "threads": settings.drawing_queue + _SPARE_THREADS,
            "graceful_timeout": 10,
            "limit_request_line": 8190,
            "loglevel": "warning",
            "forwarded_allow_ips": "",  # The application decides whom it trusts.
            "control_socket_disable": True,
        }
        if prefix:
            os.environ["SCRIPT_NAME"] = prefix
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:  # Older releases have no control socket.
                self.cfg.set(name, value)

    def load(self) -> Flask:
        return create_app(self.settings)
