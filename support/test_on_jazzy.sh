#!/usr/bin/env bash
# Build with colcon in the Jazzy environment and run test/ros against what was installed. Arguments go to pytest.
set -eo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
venv=$checkout/.venv-jazzy
export PATH=$venv/bin:$checkout/.venv-servers/bin:$PATH AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv

mkdir -p "$venv/workspace"
cd "$venv/workspace"
rm -rf install
colcon build --base-paths "$checkout" --cmake-args -G Ninja -Wno-dev -DBUILD_TESTING=OFF -DAVITRACK_UNITY=ON \
  "-DPython3_EXECUTABLE=$venv/bin/python"
source install/setup.bash
# From a copy, so that the sources and the Kilted messages among them are not importable.
rm -rf launch rviz test
cp -r "$checkout"/{launch,pyproject.toml,rviz,test} .
pytest test/ros test/release/test_type_hashes.py -m "not accuracy and not lengthy" "$@"
