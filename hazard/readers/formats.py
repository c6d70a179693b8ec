"""The formats that are read. To add one, write its module and list its `read` here."""

import re
from collections.abc import Callable, Iterator

from hazard.errors import HazardError
from hazard.i18n import _
from hazard.notation import shorten
from hazard.readers import (
    crisis,
    crisis_map,
    disaggregation,
    openquake,
    plain_table,
    psm2012,
    single_maps,
    usgs,
)
from hazard.readers.delimited import Sheet
from hazard.readers.model import Reading, Table
from hazard.readers.openquake_header import comment_row, metadata
from hazard.readers.source import Source

# The first reader that finds its files makes the study. Curves come before maps, because a
# result folder holds both, and the curves answer more.
READERS: tuple[Callable[[list[Source], Reading], Iterator[Table]], ...] = (
    crisis.read,
    openquake.read,
    usgs.read,
    psm2012.read,
    crisis_map.read,
    plain_table.read,
    single_maps.read,
)

# A name never decides how a file is read, but one like this must not go missing in silence.
_CURVE_NAME = re.compile(
    r"(\.gra|\.ltc|(hazard|quantile)_curve(?!-(std|max))[^/]*\.(csv|xml))$", re.I
)


def read_tables(sources: list[Source], reading: Reading) -> Iterator[Table]:
    """Every table of the study. What `reading.used` lacks afterwards was passed over."""
    sites: disaggregation.Sites = {}
    count = 0
    for reader in READERS:
        for table in reader(sources, reading):
            count += 1
            if table.names and not sites:
                sites = dict(zip(table.names, map(tuple, table.nodes.tolist()), strict=True))
            yield table
        if count:
            break
    disaggregation.collect([s for s in sources if s not in reading.used], sites, reading)
    for table in [] if count else disaggregation.as_tables(reading):
        count += 1
        yield table
    _check_leftovers([source for source in sources if source not in reading.used], bool(count))


def _check_leftovers(leftovers: list[Source], has_tables: bool) -> None:
    for source in leftovers:
        is_curves = _CURVE_NAME.search(source.label) and not _is_whole_export(source)
        if is_curves or (not has_tables and (source.named or len(leftovers) == 1)):
            raise _unrecognised(source, has_tables)
    if not has_tables:
        raise HazardError(_("None of the {n} files holds hazard curves or maps.", n=len(leftovers)))


def _is_whole_export(source: Source) -> bool:
    """An OpenQuake export that was left out on purpose, such as one of another measure."""
    sheet = Sheet(source)
    comment = comment_row(sheet)
    if comment and "investigation_time" in metadata(comment):
        return any(
            {"lon", "lat"} <= set(row.cells) and "poe-" in row.cells[-1] for row in sheet.sample
        )
    return False


def _unrecognised(source: Source, has_tables: bool) -> HazardError:
    if not source.first_bytes.strip():
        return source.error(None, _("The file is empty."))
    if has_tables:
        return source.error(1, _("It is damaged, or of another program than the other files."))
    if source.first_bytes.startswith(b"\xd0\xcf\x11\xe0"):
        return source.error(None, _("Old Excel files are not read. Save it as xlsx or CSV."))
    if source.first_bytes.startswith(b"DSRB"):
        return source.error(None, _("Surfer 7 grids are not read. Save it as a Surfer 6 grid."))
    cause = _(
        "No hazard curves or maps of a known format are in it. It begins “{text}”. "
        "For a plain table, name its columns.",
        text=shorten(source.head.strip()),
    )
    return source.error(1, cause)
