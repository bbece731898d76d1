"""The engine's side of the links to other boxes: what is owed, and what is done with what comes.

    outbound   offers trains to a neighbour, and corrects or withdraws them
    inbound    takes the neighbour's trains, check-backs and news of the line

Neither touches a wire. They write records, which add up to a `LinkState`, and `describer.link`
turns that state into frames.
"""
