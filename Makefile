PYTHON ?= python3
BIN := .venv/bin
DEMO := out/demo

# .venv runs on the ROS wheels alone, even in a shell that has sourced a ROS distribution.
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH ROS_DISTRO _ROS_WHEELS_BOOTSTRAP_COMPLETE

BUILD_INPUTS := CMakeLists.txt package.xml pyproject.toml setup.py support/write_metadata.py support/wheel_targets.cmake \
	msg $(wildcard msg/* support/*/msg/* launch/*.py rviz/* config/*)

.PHONY: setup test test-jazzy lint demo benchmark soak clean

setup: .venv/.built

.venv/.pinned: support/requirements-kilted.txt
.venv-jazzy/.pinned: support/requirements-jazzy.txt
.venv/.pinned .venv-jazzy/.pinned:
	test -x $(@D)/bin/python || $(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check --no-deps --no-compile -r $^
	$(@D)/bin/python -m compileall -qq -j 0 -x /tests/ $(@D)/lib || true
	touch $@

.venv/.built: .venv/.pinned $(BUILD_INPUTS)
	PATH="$(CURDIR)/$(BIN):$$PATH" AVITRACK_ROS=wheels AVITRACK_BUILD_DIR=.venv/build \
		$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	touch $@

test: setup
	$(BIN)/pytest -m "not slow and not accuracy and not thorough"

test-jazzy: .venv-jazzy/.pinned
	support/test_on_jazzy.sh

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(DEMO)/arrival/site.yaml: | setup
	$(BIN)/avitrack simulate $(@D) --scenario arrival

demo: setup $(DEMO)/arrival/site.yaml
	$(BIN)/avitrack run $(DEMO)/arrival/site.yaml --out $(DEMO)/result --video --web
	$(BIN)/avitrack report $(DEMO)/result

# The peer needs NumPy 1.
.venv-peer/.built:
	$(PYTHON) -m venv $(@D)
	$(@D)/bin/python -m pip install --quiet --disable-pip-version-check norfair opencv-python-headless pyyaml 'numpy<2'
	touch $@

benchmark: setup .venv-peer/.built
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/streets.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/weather.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/bench.py --runs 2
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/fusion.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/recognition.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/detector.py
	$(BIN)/python benchmarks/categories.py
	$(BIN)/python benchmarks/searches.py
	$(BIN)/python benchmarks/occupied.py
	$(BIN)/python benchmarks/papers.py
	$(BIN)/python benchmarks/activity.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/hazards.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/obstacles.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/milestones.py
	$(BIN)/python benchmarks/calibration.py

soak: setup
	OPENBLAS_NUM_THREADS=1 $(BIN)/python benchmarks/soak.py

clean:
	rm -rf .venv .venv-* build *.egg-info avitrack_ros/msg avitrack_ros/*.so
