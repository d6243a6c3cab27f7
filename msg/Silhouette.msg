# A run-length coded patch of a grid that lies over a picture.

int32 left     # in cells, like top, width and height
int32 top
uint32 width
uint32 height
uint32 cell    # side of a cell, pixels
# Runs of clear and set cells in turn, row after row; the first is clear, and may be empty. They are written in digits
# of four bits, the low half of each byte first.
# - 15 is followed by the run's length: three bits to a digit, the lowest first, plus 8 in every digit but the last.
#   A 15 that ends the data is padding.
# - Any other digit d says that the run ends at g + width + d - 7, counted in cells from the start of the patch. Here g
#   is the first end of an earlier run of the same kind for which g + width lies beyond this run's start.
uint8[] runs
