"""Puts the tracker's parts together."""

from describer.engine.alarms import Alarms
from describer.engine.berth_upkeep import BerthUpkeep
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.links.outbound import OutboundLinks
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.engine.tracking.assessment import Assessor
from describer.engine.tracking.doubts import Doubts
from describer.engine.tracking.mix_ups import MixUps
from describer.engine.tracking.recover_command import RecoverCommands
from describer.engine.tracking.recovering import Recovering
from describer.engine.tracking.track_faults import TrackFaults
from describer.engine.tracking.tracker import Tracker
from describer.engine.tracking.verdicts import Verdicts
from describer.engine.tracking.vetting import Vetting


class TrackingParts:
    """What the engine uses. There is no `tracker` with recovery off, or when following."""

    def __init__(
        self,
        context: EngineContext,
        conditions: ConditionEvaluator,
        berths: Berths,
        upkeep: BerthUpkeep,
        alarms: Alarms,
        outbound: OutboundLinks,
    ) -> None:
        assessor = Assessor(context, conditions)
        recovering = Recovering(context, berths, upkeep, outbound)
        mix_ups = MixUps(context, assessor.evidence, alarms)
        self.doubts = Doubts(context, assessor.evidence, berths, alarms, mix_ups)
        self.faults = TrackFaults(context, alarms)
        self.commands = RecoverCommands(context, berths, self.doubts, recovering)
        self.tracker = None
        settings = context.area.settings
        if settings.recovery != "off" and not settings.follows:
            parts = berths, alarms, self.doubts, recovering, self.faults
            verdicts, vetting = (
                Verdicts(context, *parts),
                Vetting(context, assessor.evidence, *parts),
            )
            self.tracker = Tracker(context, assessor, self.doubts, verdicts, vetting, mix_ups)
