# An operator has given a milestone another time, or has withdrawn it.

string id                        # the same if this correction is ever sent again
string event_id                  # of the milestone
string name                      # the milestone's
bool withdrawn
builtin_interfaces/Time time     # when it really happened, since 1970 or else in the footage's time; zero if withdrawn
builtin_interfaces/Time made_at  # since 1970
string by
string reason
