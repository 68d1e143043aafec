"""The output folder. A report's folder appears whole or not at all."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path

from filelock import FileLock, Timeout

from analysis.batch import manifest
from analysis.errors import InputError, LimitbookError

WORK = ".limitbook"
_WAIT_SECONDS = 600


class Store:
    """``DIR``, with a hidden folder in it for work in progress and locks."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._work = folder / WORK

    def failed_notebook(self, name: str) -> Path:
        return self.folder / f"{name}.failed.ipynb"

    def existing(self, name: str) -> manifest.Manifest | None:
        """The manifest of an earlier report. Raises if something else is in its place."""
        target = self.folder / name
        if self.folder.exists() and not self.folder.is_dir():
            raise InputError(f"{self.folder} is a file. Name a folder with --out.")
        if not target.is_symlink() and (not target.exists() or _is_empty(target)):
            return None
        try:
            if target.is_symlink():
                raise InputError("It is a link.")
            return manifest.read(target)
        except InputError as error:
            reason = (
                str(error) if "newer" in str(error) else "Limitbook has no record of writing it."
            )
            raise InputError(
                f"{target} is not replaced. {reason} Move it away, or choose another --out."
            ) from None

    @contextlib.contextmanager
    def locked(self, name: str) -> Iterator[None]:
        """Wait for any other run that is writing ``name``. The system frees a dead run's lock."""
        self._work.mkdir(parents=True, exist_ok=True)
        try:
            with FileLock(self._work / f"{name}.lock", timeout=_WAIT_SECONDS):
                yield
        except Timeout:
            raise LimitbookError(
                f"Another run is still writing {self.folder / name}. Try again when it has ended."
            ) from None

    @contextlib.contextmanager
    def staging(self, name: str) -> Iterator[Path]:
        """An empty folder to build the report in, for :meth:`publish`."""
        new, old = self._work / f"{name}.new", self._work / f"{name}.old"
        with self.locked(name):
            if old.exists() and not (self.folder / name).exists():
                old.rename(self.folder / name)  # an earlier run died between its two renames
            for leftover in (new, old):
                shutil.rmtree(leftover, ignore_errors=True)
            new.mkdir()
            try:
                yield new
            finally:
                shutil.rmtree(new, ignore_errors=True)

    def publish(self, name: str, staged: Path) -> list[str]:
        """Swap the staged folder in. Files that the user added are carried over, and returned."""
        target, old = self.folder / name, self._work / f"{name}.old"
        earlier = self.existing(name)
        added = [n for n in manifest.listing(target) if n not in earlier.files] if earlier else []
        for relative in added:
            if (staged / relative).exists():
                raise InputError(
                    f"{target / relative} was not written by Limitbook, and is not replaced. "
                    "Move it away."
                )
            (staged / relative).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(target / relative, staged / relative, follow_symlinks=False)
        try:
            if target.exists():
                target.rename(old)
            staged.rename(target)
        except PermissionError:
            raise LimitbookError(
                f"{target} cannot be replaced. Close its files, such as a PDF in a viewer, and "
                "run again."
            ) from None
        finally:
            if old.exists() and not target.exists():
                old.rename(target)
        shutil.rmtree(old, ignore_errors=True)
        self.failed_notebook(name).unlink(missing_ok=True)
        return added

    def write(self, path: Path, content: bytes) -> None:
        """Replace one file in a single step."""
        scratch = self._work / f"{path.name}.part"
        try:
            scratch.write_bytes(content)
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())
