"""Import: files to a stored study, all at once or not at all."""

import hashlib
import json
import os
import shutil
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from hazard.errors import BusyError, HazardError, ParameterError
from hazard.i18n import _
from hazard.readers.formats import read_tables
from hazard.readers.gather import gather
from hazard.readers.model import ImportOptions, Reading
from hazard.readers.source import Source
from hazard.study.assembly import Assembly
from hazard.study.catalog import MANIFEST_FILE, SETTINGS_FILE, Catalog, StudyInfo
from hazard.study.manifest import Manifest, SourceFile
from hazard.study.publication import parse_publication

# Called with the files read so far, the files found, and the name of the latest.
Progress = Callable[[int, int, str], None]
_MAX_PASSED_OVER = 200


def import_study(
    catalog: Catalog,
    name: str,
    paths: Iterable[Path],
    options: ImportOptions | None = None,
    *,
    settings: Path | None = None,
    progress: Progress = lambda done, total, file: None,
) -> StudyInfo:
    """Store the study. An earlier one of that name stays whole until the new one is."""
    folder = catalog.writable_folder(name)
    settings_text = None
    if settings:
        settings_text = Source(settings).text()
        parse_publication(settings_text, settings.name)
    catalog.folder.mkdir(parents=True, exist_ok=True)
    scratch = catalog.folder / f".import-{name}"
    try:
        with FileLock(catalog.folder / f".{name}.lock", timeout=0):
            shutil.rmtree(scratch, ignore_errors=True)  # Left by an import that was killed.
            try:
                manifest = _build(paths, options or ImportOptions(), scratch, progress)
                _publish(manifest, settings_text, scratch, folder)
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    except Timeout as error:
        raise BusyError(_("Another import of {name} is running.", name=name)) from error
    return catalog.describe(name)


def _build(
    paths: Iterable[Path], options: ImportOptions, scratch: Path, progress: Progress
) -> Manifest:
    data = scratch / "data"
    data.mkdir(parents=True)
    sources = gather(paths, scratch, options.limits)
    if not sources:
        raise HazardError(_("There are no files to import."))
    reading = Reading(options)
    assembly = Assembly(scratch, reading)
    with ThreadPoolExecutor(1) as hashing:

        def on_use(source: Source) -> None:
            hashing.submit(getattr, source, "sha256")  # On another core, while the parsing goes on.
            progress(len(reading.used), len(sources), source.label)

        reading.progress = on_use
        for table in read_tables(sources, reading):
            assembly.add(table)
        manifest = assembly.finish(data)
    _check_flags_were_used(manifest, reading)
    checksum = _checksum(manifest, data)
    passed_over = [source.label for source in sources if source not in reading.used]
    if len(passed_over) > _MAX_PASSED_OVER:
        passed_over[_MAX_PASSED_OVER:] = [f"(+{len(passed_over) - _MAX_PASSED_OVER})"]
    return replace(
        manifest,
        checksum=checksum,
        data=f"data-{checksum[:16]}",
        title=reading.title,
        sources=tuple(SourceFile(s.label, kind, s.sha256) for s, kind in reading.used.items()),
        passed_over=tuple(passed_over),
        provenance=reading.provenance,
        notes=tuple(reading.notes),
    )


def _check_flags_were_used(manifest: Manifest, reading: Reading) -> None:
    """A flag that changed nothing would leave the publisher believing that it had."""
    options = reading.options
    stored = [info.measure.order for info in manifest.measures]
    for measure in options.periods:
        if not any(
            measure.order == x or abs(measure.order - x) <= 0.011 * x + 5.1e-4 for x in stored
        ):
            names = ", ".join(str(info.measure) for info in manifest.measures)
            raise ParameterError(
                periods=_("The files state their own measures: {names}.", names=names)
            )
    if (options.where or options.columns) and "Plain table" not in reading.used.values():
        raise ParameterError(column=_("Columns can be named and filtered only in a plain table."))
    if options.return_periods and manifest.holds_curves:
        raise ParameterError(tr=_("The files hold curves, which answer any return period."))


def _checksum(manifest: Manifest, data: Path) -> str:
    """Of everything that a result's numbers depend on, and nothing else."""
    facts = [
        manifest.quantity,
        manifest.time_frame,
        [(m.measure.period, m.unit, m.axis, m.statistics) for m in manifest.measures],
        [(branch.name, round(branch.weight, 12)) for branch in manifest.branches],
        [(layer.name, layer.geometry.kind, layer.geometry.spacing_km) for layer in manifest.layers],
    ]
    digest = hashlib.sha256(json.dumps(facts).encode())
    for path in sorted(data.iterdir()):
        digest.update(Source(path).sha256.encode())
    return digest.hexdigest()


def _publish(manifest: Manifest, settings: str | None, scratch: Path, folder: Path) -> None:
    """Replacing the manifest is the one step that switches readers to the new arrays."""
    texts = {SETTINGS_FILE: settings, MANIFEST_FILE: manifest.to_json()}
    texts = {name: text for name, text in texts.items() if text is not None}
    for name, text in texts.items():
        (scratch / name).write_text(text or "", "utf-8")
    arrays = list((scratch / "data").iterdir())
    for path in [*arrays, *(scratch / name for name in texts)]:
        with path.open("rb") as file:
            os.fsync(file.fileno())
    (folder / manifest.data).mkdir(parents=True, exist_ok=True)
    for path in arrays:
        path.replace(folder / manifest.data / path.name)
    for name in texts:
        (scratch / name).replace(folder / name)
    for old in folder.glob("data-*"):
        if old.name != manifest.data:
            shutil.rmtree(old, ignore_errors=True)
