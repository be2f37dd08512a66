"""dbt's documentation site as one page, and a server for it on this machine alone."""

from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from macromart.errors import MacromartError
from macromart.warehouse.access import exclusive
from macromart.warehouse.draft import drafted
from macromart.warehouse.runner import Dbt


def lineage_page(workspace: Path) -> bytes:
    """Column types come from the warehouse, where there is one; dbt would lock it, so it gets a copy."""
    workspace = workspace.resolve()
    with exclusive(workspace), drafted(workspace, keep=False) as draft:
        dbt = Dbt(workspace, draft)
        catalog = [] if draft.exists() else ["--empty-catalog"]
        dbt.invoke("parse")
        dbt.invoke("docs", "generate", "--static", "--no-compile", *catalog)
        return (dbt.target / "static_index.html").read_bytes()


class PageServer(ThreadingHTTPServer):
    """Serves `page` and nothing else. Port 0 takes a free one."""

    page = b""

    def __init__(self, port: int) -> None:
        try:
            super().__init__(("127.0.0.1", port), _PageHandler)
        except (OSError, OverflowError) as error:
            raise MacromartError(f"Port {port} cannot be used ({error}). Give another --port.") from None
        self.address = f"http://127.0.0.1:{self.server_port}/"


class _PageHandler(BaseHTTPRequestHandler):
    server: PageServer

    def do_GET(self) -> None:
        if self.path not in ("/", "/index.html"):
            self.send_error(HTTPStatus.NOT_FOUND)
            return
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", "text/html; charset=utf-8")
        self.send_header("Content-Length", str(len(self.server.page)))
        self.end_headers()
        self.wfile.write(self.server.page)

    def log_message(self, format: str, *args: object) -> None:
        """Requests are not worth a line each."""
