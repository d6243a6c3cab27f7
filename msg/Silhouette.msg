# A run-length coded patch of a grid that lies over a picture.

int32 left     # in cells, like top, width and height
int32 top
uint32 width
uint32 height
uint32 cell    # side of a cell, pixels
# Lengths of clear and set cells in turn, row after row; the first is clear, and may be 0. Each is an unsigned LEB128
# number: seven bits to a byte, the lowest first, with the top bit set in every byte but its last.
uint8[] runs
