"""The strip under the panel, where the signaller types.

- `desk`: holds the units below, and shows one at a time.
- `control_unit`: the usual one, for berths and descriptions.
- `set_up_line`: draws its two fields, and the words beside them.
- `replay_bar`: takes its place during a replay.
- `note_form`, `amendment_form`, `sign_on_form`: take its place until they are finished.
- `form_finished`: the message by which a form hands back its command.
"""
