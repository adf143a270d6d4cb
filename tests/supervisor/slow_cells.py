"""Cells that differ from their files in their times alone."""

from supervisor.cell.config import Cell


def with_slower_links(cell, seconds):
    tables = cell.model_dump(by_alias=True)
    links = [link | {"seconds": link["seconds"] + seconds} for link in tables["links"]]
    return Cell(**tables | {"links": links})
