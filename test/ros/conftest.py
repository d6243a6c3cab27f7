"""Real rclpy on real DDS, kept on this machine and in a domain that nothing else uses."""

import itertools
import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack

import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from avitrack_ros.pipeline.warm_up import warm_up
from avitrack_ros.ros.environment import local_environment, node_environment
from avitrack_ros.ros.host import Host
from avitrack_ros.ros.plan import Options, launch_plan
from avitrack_ros.ros.process import serve
from avitrack_ros.site.loading import load_site

NAMESPACES = (f"/test{number}" for number in itertools.count())


def pytest_collection_modifyitems(items):
    """A graph that runs by the clock can lose frames to a busy machine. The summary lists each second try."""
    for item in items:
        if {"graph", "avitrack"} & set(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.flaky(reruns=1))


@pytest.fixture(scope="session")
def dds():
    """The environment of the tests' domain."""
    with local_environment({}) as local:
        yield {**os.environ, **local, **node_environment(os.environ), "ROS_STATIC_PEERS": ""}


@pytest.fixture
def new_context(dds, monkeypatch):
    for name, value in dds.items():
        if name.startswith(("ROS_", "FAST")):
            monkeypatch.setenv(name, value)
    with ExitStack() as stack:

        def make(*ros_arguments):
            context = rclpy.Context()
            context.init(args=["--ros-args", *ros_arguments])
            stack.callback(context.try_shutdown)
            return context

        yield make


class Outsider:
    """Somebody else's node. Its callbacks run inside `until`."""

    def __init__(self, context):
        self.node = rclpy.create_node("outsider", context=context)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)

    def collect(self, kind, topic, qos=200):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def until(self, condition, limit_s=40):
        deadline = time.monotonic() + limit_s
        while not (result := condition()):
            assert time.monotonic() < deadline, f"still not so after {limit_s} s"
            self.executor.spin_once(0.02)
        return result

    def call(self, kind, service, **request):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        answer = client.call_async(kind.Request(**request))
        self.until(answer.done)
        return answer.result()


@pytest.fixture
def outsider(new_context):
    one = Outsider(new_context())
    yield one
    one.executor.shutdown()
    one.node.destroy_node()


@pytest.fixture
def namespace():
    return next(NAMESPACES)


class Graph:
    """A site's composed process, served by a thread of this one."""

    def __init__(self, site, options, parameters, context):
        site = load_site(site, options.overrides)
        (process,) = launch_plan(site, options)
        warm_up(site)  # here, so that no time limit of a test has to allow for compiling
        overrides = [Parameter(name, value=value) for name, value in (process.parameters | parameters).items()]
        names = [node.name for node in process.nodes]
        self.host = Host(names, context=context, namespace=process.namespace, parameter_overrides=overrides)
        self.code = None
        self.thread = threading.Thread(target=lambda: setattr(self, "code", serve(process.nodes, self.host)))
        self.thread.start()

    def ended(self):
        return not self.thread.is_alive()

    def stop(self):
        self.host.stop.set()
        self.thread.join(20)


@pytest.fixture
def graph(new_context, namespace):
    with ExitStack() as stack:

        def start(site, parameters=None, ros_arguments=(), **options):
            one = Graph(
                site,
                Options(**{"namespace": namespace, "processes": 1} | options),
                parameters or {},
                new_context(*ros_arguments),
            )
            stack.callback(one.stop)
            return one

        yield start


@pytest.fixture
def avitrack(dds):
    """Starts the command in a process of its own."""
    started = []

    def start(*words, through=()):
        command = [*through, sys.executable, "-m", "avitrack_ros.cli.main", *map(str, words)]
        started.append(subprocess.Popen(command, env=dds, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()
