"""What the two signallers are told when the ends of a link have been out of step."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Final, Literal

from describer.messages.link_messages import Notice

# What had happened to some trains. These words cross the link, so none may change.
Finding = Literal["lost", "again", "forgotten", "withdrawn", "withheld", "doubled", "unfollowed"]
Findings = Mapping[Finding, Sequence[str]]

_SENTENCES: Final[dict[str, str]] = {
    "lost": "Sent by {sender}, lost at {receiver}, and not sent again: {names}",
    "again": "Lost at {receiver}, and sent again by {sender}: {names}",
    "forgotten": "Received at {receiver}, but forgotten at {sender}: {names}",
    "withdrawn": "Withdrawn from {receiver}, but forgotten at {sender}: {names}",
    "withheld": "Not sent by {sender}, for {receiver} may have had them: {names}",
    "doubled": "Sent by {sender}, though {receiver} may have had them already: {names}",
    "unfollowed": "No longer corrected or withdrawn at {receiver}: {names}",
}
_HERE: Final = "this box"
_NOTICE_BYTES: Final = 56  # of names, so that a notice fits in a frame however they are escaped


def notices_of(findings: Findings) -> list[Notice]:
    """The messages that tell the other end. There is always at least one."""
    notices = [Notice(kind, batch) for kind, names in findings.items() for batch in _batches(names)]
    return notices or [Notice("nothing")]


def as_told_to_sender(link: str, findings: Findings) -> str:
    found = (_sentence(kind, names, _HERE, link) for kind, names in findings.items() if names)
    return ". ".join([_opening(link), *found])


def as_told_to_receiver(link: str, notice: Notice) -> str:
    found = [_sentence(notice.kind, notice.names, link, _HERE)] if notice.names else []
    return ". ".join([_opening(link), *found])


def _opening(link: str) -> str:
    return f"The link to {link} was out of step, as after a restore"


def _sentence(kind: str, names: Sequence[str], sender: str, receiver: str) -> str:
    words = _SENTENCES.get(kind, "Check {names}")
    return words.format(sender=sender, receiver=receiver, names=", ".join(names))


def _batches(names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    batch: list[str] = []
    for name in names:
        if batch and len(" ".join([*batch, name]).encode()) > _NOTICE_BYTES:
            yield tuple(batch)
            batch = []
        batch.append(name)
    if batch:
        yield tuple(batch)
