"""Takes in another describer's steps, interposes and cancels."""

from typing import Final

from describer.engine.berths import Berths, fields_of
from describer.engine.context import EngineContext
from describer.messages.inputs import Foreign, ForeignInterpose, ForeignStep
from describer.messages.record_text import both_descriptions
from describer.messages.records import Interposed, Stepped

# Network Rail's names for where trains come from and go to. Nothing is kept in them.
OUTSIDE: Final = ("STIN", "COUT")


class FollowMode:
    def __init__(self, ledger: EngineContext, placing: Berths) -> None:
        self._ledger = ledger
        self._berths = ledger.state.berths
        self._placing = placing
        self._follows = ledger.area.settings.follows

    def take(self, message: Foreign) -> None:
        """A followed area gives one record for each message. One that steps makes its own moves."""
        ledger = self._ledger
        if isinstance(message, ForeignStep):
            if self._follows:
                self._step(message)
        elif not ledger.area.has_berth(message.berth):
            return
        elif isinstance(message, ForeignInterpose):
            self._interpose(message)
        elif message.berth in self._berths:
            self._placing.cancel(message.berth, "followed")
        elif self._follows:
            unseen = ledger.new_train(message.description)
            self._placing.cancel(message.berth, "followed", occupant=unseen)

    def _interpose(self, message: ForeignInterpose) -> None:
        ledger = self._ledger
        if self._follows and message.berth in OUTSIDE:
            fields = fields_of(ledger.new_train(message.description))
            ledger.write(
                Interposed(ledger.now, ledger.id, message.berth, "followed", outside=True, **fields)
            )
        else:
            self._placing.interpose(message.berth, message.description, "followed")

    def _step(self, message: ForeignStep) -> None:
        ledger = self._ledger
        occupant = self._berths.get(message.source)
        vacated = None
        if occupant is None or occupant.description != message.description:
            vacated = both_descriptions(occupant) if occupant else None
            occupant = ledger.new_train(message.description)
        displaced = self._berths.get(message.target)
        ledger.write(
            Stepped(
                ledger.now,
                ledger.id,
                message.source,
                message.target,
                "followed",
                replaced=both_descriptions(displaced) if displaced else None,
                vacated=vacated,
                appeared=occupant.train > ledger.state.last_train,
                outside=message.target in OUTSIDE,
                **fields_of(occupant),
            )
        )
        self._placing.stir(message.source)
        self._placing.stir(message.target)
