"""Takes in another describer's steps, interposes and cancels."""

from describer.engine.berths import Berths, fields_of, replaced_text
from describer.engine.context import EngineContext
from describer.messages.inputs import Foreign, ForeignCancel, ForeignInterpose, ForeignStep
from describer.messages.records import Interposed, Stepped
from stepping_tables.names import OUTSIDE


class FollowMode:
    """Mirrors what another describer reports.

    An area that follows gives one record for each message, even one that disagrees with its
    berths. An area that steps makes its own moves, and takes only the interposes and cancels.
    """

    def __init__(self, context: EngineContext, berths: Berths) -> None:
        self._context = context
        self._occupants = context.state.berths
        self._berths = berths
        self._follows = context.area.settings.follows

    def take(self, message: Foreign) -> None:
        if isinstance(message, ForeignStep):
            if self._follows:
                self._step(message)
        elif not self._context.area.has_berth(message.berth):
            return
        elif isinstance(message, ForeignInterpose):
            self._interpose(message)
        else:
            self._cancel(message)

    def _interpose(self, message: ForeignInterpose) -> None:
        context, berth = self._context, message.berth
        if self._follows and berth in OUTSIDE:
            fields = fields_of(context.new_train(message.description))
            context.write(
                Interposed(context.now, context.area_id, berth, "followed", outside=True, **fields)
            )
        else:
            self._berths.interpose(berth, message.description, "followed")

    def _cancel(self, message: ForeignCancel) -> None:
        if message.berth in self._occupants:
            self._berths.cancel(message.berth, "followed")
        elif self._follows:
            unseen = self._context.new_train(message.description)
            self._berths.cancel(message.berth, "followed", occupant=unseen)

    def _step(self, message: ForeignStep) -> None:
        """Steps the description named, as a new train if the berth does not hold it."""
        context = self._context
        occupant = self._occupants.get(message.source)
        vacated = None
        if occupant is None or occupant.description != message.description:
            vacated = replaced_text(occupant)
            occupant = context.new_train(message.description)
        context.write(
            Stepped(
                context.now,
                context.area_id,
                message.source,
                message.target,
                "followed",
                replaced=replaced_text(self._occupants.get(message.target)),
                vacated=vacated,
                appeared=occupant.train > context.state.last_train,
                outside=message.target in OUTSIDE,
                **fields_of(occupant),
            )
        )
        self._berths.mark_changed(message.source)
        self._berths.mark_changed(message.target)
