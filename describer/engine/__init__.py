"""The engine: turns what the interlocking and the signaller say into moves of descriptions.

There is one `Engine` for each area. It is given one input at a time, with its time, and answers
with records of what happened. It has no I/O, clock, thread or randomness, so live running, replay,
the simulator and recovery all run this same code, and the same inputs give the same records.

State is the sum of the records
-------------------------------
No part of the engine assigns to the area's state. It writes a record (`EngineContext.write`), and
the record makes the change (`describer.messages.state`). So whoever adds up the same records, from
the journal or the stream, has the same state. Timers are only reminders: each is checked against
the state when it falls due, and a new engine works them all out again from the state.

What happens to one scan
------------------------
`Engine.apply` does these, in this order:

1. Time moves on. Timers that are due run first, each at its own time (`Engine._run_timers`).
2. Every indication is applied, and then the inputs derived from them. Each one that changed gives
   an `Indicated` record (`stepping.indications`).
3. The rows that those changes could trigger are judged. A row fires, or is armed to fire when its
   tracks have stayed clear (`stepping.triggers`). Nothing has moved yet, so all rows see the berths
   as they stood before the scan.
4. The tracker looks into anything that those rows do not account for (`tracking`). It may doubt or
   recover a description, and stops a row that would take the wrong one. The changes are then
   checked for any that no train could give (`sequence_checks`).
5. Conflicts between the rows that fired are settled, and the moves are made, the train in front
   first (`stepping.moves`). Each goes through `berths`, which tells of any description it loses.
6. Equipment alarms are raised or cleared (`equipment`), and changed routes are timed for the links.
7. The area comes to rest. Queues move up and exits clear (`berth_upkeep`), ripples run
   (`stepping.ripples`), doubts are brought up to date, and neighbours are told what has become of
   the trains sent to them (`links.outbound`). They take turns until nothing changes.

Any other input takes the place of 2 to 6:

    a signaller's command              commands, notes, tracking.recover_command
    a message over a link              links.inbound
    another describer's move           follow_mode
    a feed lost or restored            feed_gaps
    an edited stepping table           table_change
    a record or alarm from outside     Engine._take

Where each rule lives
---------------------
The numbers are those of docs/stepping.md.

    1 Scans           Indications.apply; Moves._one_into_each_berth and _front_first
    2 Unknown         ConditionEvaluator.holds; Indications._change
    3 Trigger         ConditionEvaluator.trigger_change
    4 Grace           ConditionEvaluator.guard_result; Moves._one_from_each_berth
    5 Bobbing         ConditionEvaluator.may_be_bobbing; Triggers._arm and fired_by_settling
    6 Not described   Triggers._sees_train; Moves._move
    7 Ripple          Ripples
    8 Overwrite       Berths._report_overwritten
    9 Hold            Berths.may_leave and obstacle

The parts share an `EngineContext` (`context`), raise alarms through `alarms`, and keep all that
must outlast a restart in `memory`.
"""
