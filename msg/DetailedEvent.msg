# An event, with what its tracks were taken for.

Event event
string subject        # the type of the event's track, or else its category; empty if it has no track
string other_subject  # the same for other_track
