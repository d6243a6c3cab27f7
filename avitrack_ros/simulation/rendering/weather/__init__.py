"""Night, rain, fog and low sun: a module for each, with its light and what a camera makes of it.

Light adds up as the square of a grey level, which stands for a camera's gamma curve. "Linear" means that square.
"""
