"""The tracker: holds every description against the evidence on the area's plan.

The table makes every ordinary step. The tracker acts only when something is seen that the table's
steps do not account for, such as a track occupied with no train to occupy it. It knows no list of
faults. It asks one question, whatever the cause: where could the trains near here be?

1. `tracker` notices the oddity. `assessment` gathers the trains near it (`nearby`).
2. `staying` and `going` list the `placings` of each: still in its berth, back where it came from,
   some steps on, or lost. A placing `costs` the indications that would have to be wrong, and
   explains some of the signs of a train that there are. `evidence` reads the indications for them.
3. `weighing` finds the cheapest way to place them all at once, with no two in one place and none
   overtaking. A sign that no train explains is paid for too. A train's place is **sure** if every
   way of putting it elsewhere costs clearly more.
4. `verdicts` acts. `doubts` marks a description that is not surely with its train, and `recovering`
   moves one to its train, when the area allows or the signaller asks (`recover_command`).
5. `vetting` stops any row that has fired and would take the wrong description, or wipe one out.
6. `mix_ups` names the trains that a gap, a restore or a late message may have mixed up.

In doubt, a description stays in its berth, but the tracker goes on following its train: along the
doubt's `path`, and then by the marker that the table steps in its place.

`track_faults` counts what each track is blamed for. `describer.engine.sightings` is the little
history that the evidence needs. Like all state, both are the sum of the records.
"""
