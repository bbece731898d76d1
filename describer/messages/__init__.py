"""The words that all the other packages share: inputs, records, state and the API's answers.

Into the engine:

    inputs            everything that an engine can be given
    commands          those of them that a signaller asks for
    amendments        reads a typed change to the timetable as a command

Out of it:

    records           what happened. These are what the journal keeps
    alarms            the kinds of alarm
    record_text       each record as a sentence

What the records add up to:

    state             an area's berths, queues, inputs and alarms, with `train_index`
    link_state        what is owed on each link, and what has been heard
    timetable_state   how each train is running against its working, from `workings`
    undoable_amendments  the latest amendments, with what each replaced
    interrogation     asks the state what is in a berth, or where a description is

Between the service and its clients:

    stream, api_responses, enquiries, permissions

Most of these are stored or sent as JSON, so their tags and field names are public and may not
change. A new field needs a default. Nothing here has any I/O.
"""
