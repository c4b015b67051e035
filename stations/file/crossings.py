"""Level crossings: the tracks that each one crosses, and the crossings that it works with."""

from collections.abc import Mapping

from msgspec import Struct

from interlocking.phrases import tr
from stations.file.builder import NetworkBuilder
from stations.file.report import Report, suggestion
from stations.file.schema import CrossingSpec, CrossingTrackSpec
from stations.network import Crossing, CrossingTrack


class Partners(Struct):
    coupled: dict[str, str] = {}
    beside: dict[str, tuple[str, float]] = {}  # with the distance between the lines


def read_crossings(specs: list[CrossingSpec], area: NetworkBuilder, unbuilt: set[str]) -> dict[str, Crossing]:
    """The crossings by name. `unbuilt` has the stations and lines left out for faults already reported."""
    spelling = {name.casefold(): name for name in area.sections}
    unbuilt = {owner.casefold() for owner in unbuilt}
    crossings = {}
    for spec in specs:
        tracks: dict[str, CrossingTrack] = {}
        for over in spec.over:
            if not over.section or over.section.partition(".")[0].casefold() in unbuilt:
                continue
            track = _track(over, spec.id, area, spelling)
            if track and tracks.setdefault(track.section, track) is not track:
                area.report.add(over.section, spec.id, tr("over lists {section} twice", track.section))
        name = str(spec.id)
        area.locate(name, spec.id)
        camera = str(spec.camera or "")
        crossings[name] = Crossing(name, spec.name or name, spec.protection, tuple(tracks.values()), camera)
    return crossings


def _track(
    spec: CrossingTrackSpec, crossing: str, area: NetworkBuilder, spelling: Mapping[str, str]
) -> CrossingTrack | None:
    word = spec.section
    if word.casefold() not in spelling:
        owner = word.partition(".")[0].casefold() + "."
        hint = suggestion(word, (name for folded, name in spelling.items() if folded.startswith(owner)))
        area.report.add(word, crossing, tr("over: no section '{word}'{hint}", word, hint))
        return None
    section = area.sections[spelling[word.casefold()]]
    at = section.length / 2 if spec.at is None else spec.at
    if at > section.length:
        area.report.add(
            word,
            crossing,
            tr(
                "at {metres:g} m is past the end of {section}, {length:g} m long",
                at,
                section.name,
                section.length,
            ),
        )
    return CrossingTrack(section.name, at)


def read_partners(specs: list[CrossingSpec], report: Report) -> Partners:
    """The pairs of crossings that work together. Either of a pair may name the other."""
    known = {spec.id.casefold(): spec for spec in specs}
    partners = Partners()

    def pairs(spec: CrossingSpec, key: str, word: str, taken: Mapping[str, str]) -> list[tuple[str, str]]:
        other = known.get(word.casefold())
        if other is None or other is spec:
            hint = suggestion(word, (each.id for each in specs if each is not spec))
            report.add(word, spec.id, tr("{key}: no other crossing '{word}'{hint}", key, word, hint))
            return []
        both = [(str(spec.id), str(other.id)), (str(other.id), str(spec.id))]
        if "signs" in (spec.protection, other.protection):
            report.add(word, spec.id, tr("{key}: a crossing with signs alone works with no other", key))
        if any(taken.get(one, two) != two for one, two in both):
            report.add(word, spec.id, tr("{key}: only two crossings can work together", key))
        return both

    for spec in specs:
        if spec.coupled_with:
            partners.coupled.update(pairs(spec, "coupled_with", spec.coupled_with, partners.coupled))
        if line := spec.second_line:
            taken = {name: other for name, (other, _) in partners.beside.items()}
            for one, two in pairs(spec, "second_line", line.crossing, taken):
                partners.beside[one] = two, line.distance
    return partners
