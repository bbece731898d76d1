"""The engine's side of the links to other boxes: what is owed, and what is done with what comes.

    outbound      offers trains to a neighbour, and gives up on those that are too late
    offer_upkeep  follows each offered train, and has it corrected or withdrawn
    inbound       takes check-backs and news of the line, and hands on the rest
    arrivals      takes the neighbour's trains
    reconciling   acts when one end has gone back in time, as `remedy` works out
    edits         follows a link that is renamed, removed or led elsewhere

None touches a wire. They write records, which add up to a `LinkState`, and `describer.link`
turns that state into frames.
"""
