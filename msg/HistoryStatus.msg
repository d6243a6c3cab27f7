# How the history's queue and those that it feeds are doing.

builtin_interfaces/Time kept_until  # every event that was known by then is on disk
string trouble                      # why the queue itself cannot be written, or empty
string[] destinations               # the databases, the outputs and the schedule
uint64[] waiting                    # for each, the messages that it has not taken yet
string[] troubles                   # for each, why it cannot be reached, or empty
