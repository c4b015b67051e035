"""What is common to all commands: the words, the sender, blocking, and the counters of rule O1."""

from msgspec import Struct

from interlocking.area import Area
from interlocking.commands.parsing import Words
from interlocking.commands.vocabulary import VOCABULARY, Verb
from interlocking.desks.authority import in_senders_terms, obstacles_to_sender
from interlocking.elements import Element
from interlocking.messages import Command, Verdict
from interlocking.obstacles import Obstacle, Reason, Refusal
from interlocking.phrases import N_
from interlocking.proposal import Proposal, blocked

LONGEST_COMMAND = 500
# What the server gives by itself to make things safer. It would not give them a second time.
PRECAUTIONS = frozenset({"stop", "block", "unqueue", "fleet", "ars", "leave", "decline"})
STANDSTILL = Obstacle(Reason.FAILED, "", N_("No two channels agree, so no command is carried out."))


class Weighed(Struct):
    verb: str
    subject: Element
    proposal: Proposal
    obstacles: list[Obstacle]


def check(area: Area, command: Command) -> Verdict:
    try:
        weighed = _weigh(area, command)
    except Refusal as refusal:
        return Verdict([refusal.obstacle])
    return Verdict(
        weighed.obstacles,
        VOCABULARY[weighed.verb].registered,
        list(dict.fromkeys(weighed.proposal.warnings)),
        list(dict.fromkeys((weighed.subject.name, *weighed.proposal.affected))),
    )


def obstacles_to(area: Area, command: Command) -> list[Obstacle]:
    try:
        return _weigh(area, command).obstacles
    except Refusal as refusal:
        return [refusal.obstacle]


def carry_out(area: Area, command: Command) -> list[Obstacle]:
    try:
        weighed = _weigh(area, command)
    except Refusal as refusal:
        return [refusal.obstacle]
    registered = VOCABULARY[weighed.verb].registered
    if registered and not (weighed.obstacles or command.source == "script" or command.reason.strip()):
        wording = N_("This command is registered: it needs a confirmation and a reason.")
        weighed.obstacles.append(Obstacle(Reason.STATE, weighed.subject.name, wording))
    if not weighed.obstacles:
        weighed.proposal.carry_out()
        if registered:
            _count(area, weighed)
    return weighed.obstacles


def _weigh(area: Area, command: Command) -> Weighed:
    if len(command.text) > LONGEST_COMMAND:
        raise Refusal(
            Obstacle(Reason.UNKNOWN, "", N_("A command has at most {count} characters."), LONGEST_COMMAND)
        )
    name, *rest = command.text.split() or [""]
    name = name.casefold()
    verb = VOCABULARY.get(name)
    if verb is None:
        raise Refusal(Obstacle(Reason.UNKNOWN, "", N_("There is no command “{by}”."), name))
    if area.standstill and not (
        name == "acknowledge" or (command.source == "script" and name in PRECAUTIONS)
    ):
        raise Refusal(STANDSTILL)
    if area.outage and name != "describe":  # trains run on, and keep their numbers
        raise Refusal(Obstacle(Reason.FAILED, "", N_("The server is out of service.")))
    subject, arguments = area.readings.get(command.text) or _read(area, command, verb, rest)
    proposal = verb.propose(area, *arguments)
    obstacles = list(obstacles_to_sender(area, command, name, subject, proposal.stations))
    for obstacle in proposal.obstacles:
        obstacles.append(in_senders_terms(area, command, obstacle))
    if subject.blocked and not verb.despite_blocking:
        obstacles.append(blocked(subject))
    return Weighed(name, subject, proposal, list(dict.fromkeys(obstacles)) if obstacles else obstacles)


def _read(area: Area, command: Command, verb: Verb, rest: list[str]) -> tuple[Element, list[object]]:
    """What the words name follows from the plan alone, and route setting says the same things all day."""
    words = Words(area, rest, verb.usage, command)
    arguments = [read(words) for read in verb.reads]
    words.finish()
    if Words.sender not in verb.reads:
        if len(area.readings) > len(area.elements):
            area.readings.clear()
        area.readings[command.text] = words.subject, arguments
    return words.subject, arguments


def _count(area: Area, weighed: Weighed) -> None:
    station = area.stations[(weighed.proposal.stations or area.stations_of(weighed.subject))[0]]
    station.counters[weighed.verb] = station.counters.get(weighed.verb, 0) + 1
    area.show(station)
