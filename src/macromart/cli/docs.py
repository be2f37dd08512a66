"""Show dbt's site of the tables, their columns and their lineage, on localhost."""

import argparse
from contextlib import suppress
from pathlib import Path

from macromart.cli.arguments import add_workspace


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    parser.add_argument("--port", type=int, default=0, help="the port to serve on (default: a free one)")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--output", type=Path, metavar="FILE", help="save the site as one HTML file instead")


def run(arguments: argparse.Namespace) -> None:
    import webbrowser

    from macromart.warehouse.lineage import PageServer, lineage_page

    if arguments.output:
        arguments.output.write_bytes(lineage_page(arguments.workspace))
        print(f"Wrote {arguments.output}.")
        return
    with PageServer(arguments.port) as server:
        server.page = lineage_page(arguments.workspace)
        print(f"The site is at {server.address}. Ctrl+C stops it.", flush=True)
        if not arguments.no_browser:
            webbrowser.open(server.address)
        with suppress(KeyboardInterrupt):
            server.serve_forever()
