"""Runs areas live: it joins their engines to the journal, the feeds, the links and the outputs.

Nothing is answered, shown or sent until it is in the journal. This is the life of one input:

1. Taken. A feed, a link, a route or a timer gives it to the `Service`, which stamps it with the
   area's time. It is refused if the area is not on load here, or if too many inputs are waiting.
2. Applied. The area's engine works it at once, on the event loop, and so runs ahead of the disk.
   The input and its records then wait in the `Backlog`.
3. Committed. The `JournalWriter` stores all that has gathered as one transaction, on its own
   thread. More inputs are applied meanwhile, and they make the next transaction.
4. Answered and published. The records are played into the area's durable state, which is all that
   anyone outside is shown. The stream's subscribers get the change, whoever sent the input gets
   its outcome, and the links send what they now owe. Outputs read it from the journal later.

If a commit fails, the service is in an outage. Requests are refused, and the feeds' news is
held. When the database is back, the engines are rebuilt from the journal and given that news, at
its own times.

An area is "on load" at the one node that is running it. Any other node is its standby.

The path of an input:

- `service`: takes inputs and applies them, and starts and stops areas.
- `requests`: takes what callers send, so that sending it again is safe.
- `served_area`: one area's engine, and its durable state.
- `backlog`: the inputs that are not yet stored.
- `journal_writer`: commits them, and brings the service through an outage.
- `subscribers`: a queue of changes for each client of the stream.

Which areas run here:

- `leadership`: the leases that say which node may run each area.
- `failover`: takes areas on and off load as their leases come and go.
- `recovery`: rebuilds areas from the journal. `left_behind`: notices that an id has changed.
- `wiring`: starts and stops their feeds and outputs.
- `reloading`: takes up an area's edited files.

Around them:

- `feed_sink`, `link_runner`: bring inputs from feeds and links.
- `posted_feeds`: decides whether what programs have posted can still be believed.
- `unheard_feeds`: finds the feeds that are up, but have heard nothing that their area names.
- `outputs`: sends reports out. `jobs`: the scheduled work.
- `steady_clock`, `area_clocks`: the time of day, and the time in each area.
- `watchdog`, `logs`: the service's watch on itself, and its log.
"""
