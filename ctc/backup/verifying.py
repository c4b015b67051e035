"""Checking a journal together with its archives, and saying what that has proved."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ctc.backup.archive_file import ArchiveFile, Segment
from ctc.common.progress import progress
from ctc.journal import chain, history
from ctc.journal.models import Archive, Entry
from stations.errors import BadInput


class Verdict(NamedTuple):
    """Lines to print, of the networks whose journals verify and of the others."""

    proved: list[str]
    faults: list[str]


def check_journal() -> Verdict:
    verdict = Verdict([], [])
    for network in chain.networks():
        try:
            verdict.proved.extend(check_network(network, {}, []))
        except chain.BrokenChain as broken:
            verdict.faults.append(f"{network}: {broken}")
    return verdict


def check_network(network: str, kept: Mapping[int, str], files: Sequence[ArchiveFile]) -> list[str]:
    """The lines to print. Raises BrokenChain."""
    while True:
        first = history.first_seq(network)
        try:
            return _check(network, kept, files)
        except chain.BrokenChain:
            if history.first_seq(network) == first:  # or else entries were archived as they were read
                raise


def _check(network: str, kept: Mapping[int, str], files: Sequence[ArchiveFile]) -> list[str]:
    archives = list(Archive.objects.filter(network=network).order_by("first"))
    given = {each.hash: (file, each) for file in files for each in file.segments if each.network == network}
    for file, segment in given.values():
        if (segment.first, segment.last, segment.hash) not in [(a.first, a.last, a.hash) for a in archives]:
            raise chain.BrokenChain(
                f"{file.path} holds entries {segment.first} to {segment.last}, "
                "but is not an archive that this journal has made."
            )
    readers = {archive.first: _entries(*given[archive.hash]) for archive in archives if archive.hash in given}
    with progress("Verifying", history.head_seq(network)) as reached:
        whole = chain.verify(network, kept, readers, reached)
    absent = [archive for archive in archives if archive.first not in readers]
    if absent:
        begins = archives[-1].last + 1
        lines = [f"{network}: whole and unaltered from entry {begins} to entry {whole.entries}."]
    else:
        lines = [f"{network}: whole and unaltered, {whole.entries} entries."]
    for archive in archives:
        outcome = "not checked: give it with --archive" if archive in absent else "whole and unaltered"
        name = archive.file if archive.file.isprintable() else ascii(archive.file)
        lines.append(f"  Entries {archive.first} to {archive.last} are archived in {name}, {outcome}.")
    return lines + ([f"head {whole.head}"] if whole.head else [])


def _entries(file: ArchiveFile, segment: Segment) -> Iterator[Entry]:
    try:
        yield from file.entries(segment)
        file.reader.check()
    except BadInput as damage:
        raise chain.BrokenChain(str(damage)) from None
