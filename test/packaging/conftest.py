import shutil

import pytest
from clean_shell import CHECKOUT, shell


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree's files, without anything that git ignores, as a repository of their own."""
    copy = tmp_path_factory.mktemp("source") / "avitrack_ros"
    for name in shell("git ls-files -z --cached --others --exclude-standard", CHECKOUT).split("\0"):
        if (CHECKOUT / name).is_file():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(CHECKOUT / name, copy / name)
    shell("git init -q; git add -A; git -c user.name=test -c user.email=test@localhost commit -qm copy", copy)
    return copy
