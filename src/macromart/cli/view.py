"""Open the viewer in the browser, on localhost."""

import argparse
import os
import socket

from macromart.cli.arguments import add_workspace
from macromart.errors import MacromartError
from macromart.paths import project_root

_ADDRESS = "127.0.0.1"

# Given as flags, so that no Streamlit settings of the user's can publish the figures or report on their use.
_OPTIONS = {
    "server.address": _ADDRESS,
    "browser.serverAddress": _ADDRESS,
    "server.enableCORS": "true",
    "server.showEmailPrompt": "false",
    "server.fileWatcherType": "none",
    "browser.gatherUsageStats": "false",
    "logger.hideWelcomeMessage": "true",
    "client.toolbarMode": "viewer",
    "client.showErrorLinks": "false",
    # The tables' own export would let a spreadsheet run a label as a formula.
    "client.disableDataExport": "true",
    "theme.light.primaryColor": "#0b6aa8",
    "theme.dark.primaryColor": "#56b4e9",
    "theme.baseFontSize": "15",
    "theme.metricValueFontSize": "1.9rem",
    "theme.paddingTop": "2rem",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--port", type=int, help="the port to serve on (default: 8501, or a free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def run(arguments: argparse.Namespace) -> None:
    if not arguments.workspace.is_dir():
        raise MacromartError(
            f"There is no folder {arguments.workspace}. `macromart init DIR` makes a workspace."
        )
    port = _free_port(8501) or _free_port(0) if arguments.port is None else _free_port(arguments.port)
    if port is None:
        raise MacromartError(f"Port {arguments.port} is not available. Give another --port, or leave it out.")

    from streamlit.web.cli import main

    os.environ["MACROMART_WORKSPACE"] = str(arguments.workspace.resolve())
    options = {**_OPTIONS, "server.port": port, "server.headless": arguments.no_browser}
    flags = [f"--{name}={value}" for name, value in options.items()]
    print(f"The viewer is at http://{_ADDRESS}:{port}. Ctrl+C stops it.", flush=True)
    app = project_root() / "streamlit_app" / "app.py"
    main(["run", str(app), *flags, "--server.allowedHosts=localhost", f"--server.allowedHosts={_ADDRESS}"])


def _free_port(wanted: int) -> int | None:
    """`wanted` if it is free; 0 asks for any."""
    try:
        with socket.create_server((_ADDRESS, wanted)) as probe:
            return probe.getsockname()[1]
    except (OSError, OverflowError):
        return None
