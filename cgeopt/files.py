"""Finding bundled files, and writing outputs so that nothing is ever lost."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cgeopt.errors import InputError

StrPath = str | os.PathLike[str]


def bundled(*parts: str) -> Path:
    """A file under `sam/` or `scenarios/`: inside an installed package, or beside a checkout."""
    package = Path(__file__).resolve().parent
    root = package / "bundled" if (package / "bundled").is_dir() else package.parent
    return root.joinpath(*parts)


def checksum(path: StrPath) -> str:
    """The file's SHA-256, by which a report names its inputs."""
    with Path(path).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def check_writable(targets: Iterable[StrPath], inputs: Iterable[StrPath] = ()) -> None:
    """Refuse outputs that are inputs, folders, or open in a spreadsheet program."""
    sources = [Path(source) for source in inputs if Path(source).exists()]
    for target in map(Path, targets):
        blocking = next((folder for folder in target.parents if folder.is_file()), None)
        if blocking:
            raise InputError(f"{blocking} is a file, not a folder. Choose another.")
        if not target.exists():
            continue
        if target.is_dir():
            raise InputError(f"{target} is a folder, not a file. Choose another name with --out.")
        if any(target.samefile(source) for source in sources):
            raise InputError(
                f"{target} is an input of this job, and inputs are never overwritten. "
                "Choose another place with --out."
            )
        # Only Windows locks an open workbook; elsewhere the program leaves a marker beside it.
        for marker in (f"~${target.name}", f".~lock.{target.name}#"):
            if target.with_name(marker).exists():
                raise InputError(f"{_in_use(target)} If it is not open, delete the file {marker}.")
        try:
            target.open("r+b").close()
        except PermissionError:
            raise InputError(_in_use(target)) from None


def _in_use(target: Path) -> str:
    return (
        f"{target} is open in Excel or another program, or is read-only, so it is left as it was. "
        "Close it and run again, or choose another place with --out."
    )


@contextmanager
def atomic_folder(folder: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """Yield an empty draft folder whose files move into `folder` only if all goes well."""
    folder = Path(folder)
    check_writable([folder / "draft"])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".draft-", dir=folder))
        try:
            yield draft
            # Workbooks go first: they are what may be locked, and then nothing else has moved.
            written = sorted(draft.iterdir(), key=lambda file: file.suffix != ".xlsx")
            check_writable([folder / file.name for file in written], inputs)
            for file in written:
                try:
                    file.replace(folder / file.name)
                except PermissionError:
                    raise InputError(_in_use(folder / file.name)) from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"Cannot write in {folder}: {error.strerror or error}. Choose another place."
        ) from None


@contextmanager
def atomic_file(target: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """Yield a draft path that replaces `target` only if all goes well."""
    target = Path(target)
    with atomic_folder(target.parent, inputs) as draft:
        yield draft / target.name
