# Sent for each second of footage in which the rules were applied. A gap between two is an outage.

std_msgs/Header header         # stamp: the instant
builtin_interfaces/Time utc    # the same since 1970; zero if the stamps' clock is not tied to UTC
string[] cameras_down          # those that are not healthy
bool blind                     # no camera is

builtin_interfaces/Time since  # the latest on-block, or when the rules began to watch
string[] unmet                 # the milestones that have not fired since
uint8[] conditions_met         # for each, how many of its conditions the nearest candidate met
string[] reasons               # for each, the first condition that it did not meet, in words
