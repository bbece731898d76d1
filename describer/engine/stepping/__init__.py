"""The stepping table at work: from a scan of indications to the moves that it causes.

    indications   applies a scan, and says which inputs changed
    conditions    says whether a row's trigger and conditions hold
    triggers      finds the rows that fire, at once or when their tracks have stayed clear
    moves         settles conflicts between those rows, and moves the descriptions
    ripples       runs the rows that have no trigger

`describer.engine` gives the order in which they run, and the place of each rule.
"""
