"""The `describer` command. It is the top layer, and joins the other packages together.

- `main` lists the commands, runs the one that is named, and turns errors into messages.
- `commands` has a function for each command.
- `options` has the arguments and options that they share.
- `user_errors` turns a bad value or a bad file into a message.
- `printing`, `record_printing` and `recording_report` write results and warnings.
- `service_client`, `databases` and `terminal` get what a command works on.
- `new_area`, `feed_recorder`, `feed_probe` and `demo_feed` do the work of the longer commands.
- `drawn_steps` makes a drawing, or an area that follows, from another describer's steps.
- `listening` runs feeds with no service, and `probe_report` prints what a probe hears.

A result goes to standard output, and everything else to standard error. The exit status is 1 for a
mistake or a failed check, and 2 for a wrong command line.
"""
