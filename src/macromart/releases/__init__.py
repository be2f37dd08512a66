"""Published releases: frozen copies of the headline marts, kept as files in `releases/`."""

from macromart.releases.store import Release, latest_table, list_releases

__all__ = ["Release", "latest_table", "list_releases"]
