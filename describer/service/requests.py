"""Takes what callers send to an area, so that sending it again is always safe.

A request ends in one of three ways. It is stored, and answered. It is refused, and then it was not
taken. Or its fate is not known in time, and the caller is told so. A request with a key is
journalled with it, so a repeat gets the first answer and does nothing, on any node.
"""

import asyncio
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from hashlib import blake2b
from typing import Final

import msgspec
from msgspec import UNSET
from msgspec.structs import replace

from db.database import StorageError
from db.journal import Journal
from describer.errors import InDoubtError, KeyReusedError, UnavailableError
from describer.messages.api_responses import Outcome
from describer.messages.inputs import Input, Scan
from describer.messages.stream import public
from describer.service.backlog import Answer, PendingInput
from describer.service.posted_feeds import Post, PostedFeed
from describer.service.served_area import RequestKey
from describer.service.service import Service

# How long a caller is kept waiting to hear whether its request was stored.
ANSWER_SECONDS: Final = 10


async def take_request(
    service: Service,
    area: str,
    given: Input,
    origin: str,
    key: str | None = None,
    feed: str | None = None,
) -> Outcome:
    """Gives a caller's input to an area that is on load, and waits until it is stored.

    `feed` names the http feed that a scan or move is from. Raises UnavailableError if the input
    was not taken, InDoubtError if it may have been, and KeyReusedError or NoSuchFeedError.
    """
    source = service.areas[area].posted.named(feed) if isinstance(given, Post) else None
    if source and isinstance(given, Scan):
        given = replace(given, feed=source.name)
    request = _request_key(key, origin, given) if key else None
    answer = _earlier_answer(service, area, request) if request else None
    if answer is None:
        answer = asyncio.get_running_loop().create_future()
        pending = PendingInput(area, service.time_in(area), given, origin, answer, True, request)
        _submit(service, pending, source)
    try:
        outcome = await asyncio.wait_for(asyncio.shield(answer), ANSWER_SECONDS)
    except TimeoutError:
        raise InDoubtError(service.outage or "the database is slow to answer") from None
    return replace(outcome, unknown=source.forgotten or UNSET) if source else outcome


def _submit(service: Service, pending: PendingInput, source: PostedFeed | None) -> None:
    """Applies a request, or refuses it. Its feed is told either way, even of a later refusal."""
    given = pending.given
    taking: AbstractContextManager[None] = nullcontext()
    if source and pending.answer and isinstance(given, Post):
        pending.answer.add_done_callback(partial(_tell_if_refused, source, given, pending.key))
        taking = source.taking(given, pending.key)
    try:
        service.require_room()
        service.require_taking(pending)
    except UnavailableError as error:
        pending.refuse(str(error))
    else:
        with taking:
            service.take_pending(pending)


def _tell_if_refused(
    source: PostedFeed, post: Post, key: RequestKey | None, answer: Answer
) -> None:
    if answer.exception():
        source.refused(post, key)


def _earlier_answer(service: Service, area: str, request: RequestKey) -> Answer | None:
    """The answer, past or to come, of the first request with this key."""
    if (first := service.backlog.request_with(area, request.key)) and first.key:
        _require_same(first.key.content, request)
        return first.answer
    if stored := service.areas[area].durable.request_with(request.key):
        _require_same(stored.content, request)
        reading = asyncio.to_thread(_read_outcome, service.journal, area, stored.seq)
        return asyncio.ensure_future(reading)
    return None


def _read_outcome(journal: Journal, area: str, seq: int) -> Outcome:
    """The answer that an entry gave. It has no records if the entry has been archived."""
    try:
        entries = list(journal.entries(area, after=seq - 1, upto=seq))
    except StorageError as error:
        raise InDoubtError(str(error)) from None
    return Outcome(seq, [record for entry in entries for record in public(entry.records)])


def _request_key(key: str, origin: str, given: Input) -> RequestKey:
    """Digests, so that little is kept and one caller's key cannot be taken for another's."""
    return RequestKey(_digest([origin, key], 10), _digest(given, 4))


def _digest(value: object, size: int) -> str:
    return blake2b(msgspec.json.encode(value), digest_size=size).hexdigest()


def _require_same(content: str, request: RequestKey) -> None:
    if content != request.content:
        raise KeyReusedError("this Idempotency-Key has already been used for a different request")
