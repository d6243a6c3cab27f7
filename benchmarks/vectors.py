"""Whether the loops over pixels were compiled to vector instructions, from the optimised code of each."""

import os
import re
import tempfile
from pkgutil import resolve_name

from footage import DATA, print_head, print_row, require_footage

_TILED = "motion.subtractors.tiled"
_KERNELS = {
    f"{_TILED}.pixels_kernel": ("weigh", "relight", "learn_mean", "learn_variance", "vote"),
    f"{_TILED}.tiles_kernel": ("mark_changed", "halve_rows", "compare_tiles"),
    f"{_TILED}.lighting_kernel": ("find_edges",),
    "imaging.bit_mask_kernel": ("pack", "unpack", "where_set", "smoothed_above", "differing"),
    "motion.texture_kernel": ("gradient_sums",),
    "motion.layers_kernel": ("explain",),
    "motion.visibility_kernel": ("binned", "flattened"),
}
_VECTOR_OPERATION = re.compile(r"= (?:f?add|f?sub|f?mul|fdiv|and|or|xor|[if]cmp|sext|select|.*call)\b[^<\n]*<(\d+) x ")
"""In LLVM's text, which is the same on every processor. Loads, stores and shuffles are left out."""


def main() -> None:
    from avitrack_ros.pipeline.warm_up import warm_up
    from avitrack_ros.site.loading import load_site

    warm_up(load_site(DATA / "pets-video/site.yaml"))
    print_head("Kernel", "Vector operations", "Most lanes")
    for module, names in _KERNELS.items():
        for name in names:
            code = "".join(resolve_name(f"avitrack_ros.{module}:{name}").inspect_llvm().values())
            lanes = [int(count) for count in _VECTOR_OPERATION.findall(code)]
            print_row(name, len(lanes), max(lanes, default=1))


if __name__ == "__main__":
    require_footage()
    with tempfile.TemporaryDirectory() as cache:
        os.environ["NUMBA_CACHE_DIR"] = cache  # before numba is imported: code from the cache cannot be inspected
        main()
