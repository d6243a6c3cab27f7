#!/usr/bin/env bash
# Build with colcon in the Jazzy environment, and run `colcon test` against what was installed. Arguments go to pytest.
set -eo pipefail
checkout=$(cd "$(dirname "$0")/.." && pwd)
venv=$checkout/.venv-jazzy
export PATH=$venv/bin:$checkout/.venv-servers/bin:$PATH AMENT_PREFIX_PATH=$venv CMAKE_PREFIX_PATH=$venv

mkdir -p "$venv/colcon"
cd "$venv/colcon"
rm -rf install
colcon build --base-paths "$checkout" --symlink-install \
  --cmake-args -G Ninja -Wno-dev -DAVITRACK_UNITY=ON "-DPython3_EXECUTABLE=$venv/bin/python"
test -L install/avitrack_ros/lib/python3*/site-packages/avitrack_ros/errors.py
PYTEST_ADDOPTS=${*@Q} colcon test --base-paths "$checkout" --return-code-on-test-failure
colcon test-result  # the count of tests
