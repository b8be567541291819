"""Results that an earlier run into the same folder made from the same things, and that stay."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from ..formats.stored.digests import digest_of
from ..gis.copies import copy_result
from ..gis.records import Record

__all__ = ["EarlierResults", "with_digest"]


def with_digest(record: Record, *content: object) -> Record:
    """The record of files that show this `content`. Each of them carries it."""
    own = [record[key] for key in ("algorithm", "version", "parameters", "note")]
    return {**record, "digest": digest_of(own, content)}


@dataclass
class EarlierResults:
    """They lie in `folder`, and the new ones are gathered in `stage`."""

    folder: Path
    stage: Path
    kept: list[Path] = field(default_factory=list)

    def keep(self, paths: Sequence[Path], record: Record, into: Path) -> bool:
        """Copies the earlier files `into` a folder, if they all have the record's digest.

        `paths` are where they go in the end, below the stage.
        """
        earlier = [self.folder / path.relative_to(self.stage) for path in paths]
        with suppress(OSError):
            if "digest" in record and all(
                record["digest"].encode() in path.read_bytes() for path in earlier
            ):
                for path in earlier:
                    copy_result(path, into / path.name)
                self.kept += earlier
                return True
        return False
