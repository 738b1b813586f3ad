"""Serves one desk on loopback."""

import secrets
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from rcsp.board.desk import Desk
from rcsp.board.guard import LOOPBACK, Guard
from rcsp.board.page import Page
from rcsp_runtime.errors import InputError, require_within


def listening(port: int) -> socket.socket:
    """With 0, on any free port."""
    require_within("the port", port, 0, 65_535)
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"port {port} cannot be used ({error.strerror}). Choose another."
        ) from None


def serve(desk: Desk, listener: socket.socket, tell: Callable[[str], None]) -> None:
    """Until a signal comes. `tell` gets the address."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)

    @ui.page("/", response_timeout=60)
    def board() -> None:
        ui.add_css(Path(__file__).with_name("board.css").read_text("utf-8"))
        ui.add_head_html(
            f"<script>{Path(__file__).with_name('board.js').read_text('utf-8')}</script>"
        )
        Page(desk)

    app = FastAPI(openapi_url=None)
    ui.run_with(
        app,
        title="rcsp board",
        mount_path=f"/{token}",
        language="en-US",
        tailwind=False,
        gzip_middleware_factory=None,
        reconnect_timeout=30,
        show_welcome_message=False,
    )
    settings = uvicorn.Config(
        Guard(app, port, token), log_level="warning", timeout_graceful_shutdown=1
    )
    tell(f"http://{LOOPBACK}:{port}/{token}/")
    try:
        uvicorn.Server(settings).run([listener])
    finally:
        desk.stop()
