"""Validate a site file with its calibrations, models and sources, or one model file, or say what a bag holds."""

import argparse
from pathlib import Path

from avitrack_ros.addresses import without_passwords
from avitrack_ros.cli import options
from avitrack_ros.cli.graph import add_network
from avitrack_ros.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_site(parser)
    add = parser.add_argument
    add("--live", action="store_true", help="open every source: its rate, its clock, and whether its view has moved")
    add("--duration", type=options.positive, metavar="S", help="with --live: how long to listen")
    add("--keep-views", action="store_true", help="with --live: keep the present views as the calibrated ones")
    add("--host", default="", metavar="NAME", help="check only the sources of this host's cameras")
    add_network(parser)


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.history.checks import check_variables, history_doubts
    from avitrack_ros.pipeline.capture import open_source
    from avitrack_ros.ros.bags.reading import is_bag
    from avitrack_ros.shapes.faults import size_in_words
    from avitrack_ros.shapes.model_file import model_from
    from avitrack_ros.shapes.textures_file import read_all_textures
    from avitrack_ros.site.document import Document
    from avitrack_ros.site.doubts import doubts, plugin_doubts
    from avitrack_ros.site.loading import site_from
    from avitrack_ros.site.sources import cameras_on

    if is_bag(arguments.site):
        return _describe_bag(arguments.site)
    document = Document.read(arguments.site)
    if "cameras" not in document.content and {"parts", "category"} & set(document.content):
        document.override(arguments.overrides)
        shape = model_from(document)
        print(f"{shape.path}: the model '{shape.name}' is valid: {size_in_words(shape.size)}")
        return 0
    site = site_from(document, arguments.overrides)
    options.warn([*plugin_doubts(site), *history_doubts(site)])
    try:
        check_variables(site)
    except InputError as error:  # the service may have them, in its environment file
        options.warn([str(error)])
    cameras = cameras_on(site, arguments.host)
    if arguments.live or arguments.keep_views:
        from avitrack_ros.cli.check_live import check_live

        return check_live(site, cameras, arguments)
    lines = []
    for camera in cameras:
        if camera.is_live:
            facts, size = [f"{without_passwords(str(camera.location))} (not opened)"], None
        else:
            source = open_source(site, camera)
            size = source.size
            facts = [f"{size[0]}x{size[1]} at {source.fps:.4g} fps", f"{source.length or 'unknown number of'} frames"]
        options.warn(doubts(site, camera, size))
        if model := camera.model(size or (16, 16)):
            facts.append("at x {:z.1f}, y {:z.1f}, {:.1f} m high".format(*model.centre))
        elif camera.entry.camera_info or camera.lens:
            facts.append("calibrated through topics")
        else:
            facts.append("not calibrated, so it gives image tracks only")
        facts += [f"on {site.host_of(camera.name)}"] * (len(site.hosts) > 1)
        lines.append(f"  {camera.name}: {', '.join(facts)}")
    if site.models_folder or site.file.without_models:
        own = [name for name, shape in site.shapes.items() if shape.path and shape.path.parent == site.models_folder]
        textured = ", ".join(read_all_textures(site.models_folder, site.shapes)) or "none"
        lines.append(f"  {len(site.shapes)} models; its own: {', '.join(own) or 'none'}; with textures: {textured}")
    lines.append(f"  {site.rules.in_words}")
    print(f"{site.path}: the site '{site.name}' is valid", *lines, sep="\n")
    return 0


def _describe_bag(path: Path) -> int:
    from avitrack_ros.records.stamps import seconds
    from avitrack_ros.ros.bags.reading import Bag

    bag = Bag(path)
    options.warn(bag.doubts())
    first_s, last_s = map(seconds, bag.span)
    times = f"over {last_s - first_s:.1f} s from {first_s:.3f}"
    print(f"{path}: {bag.counts.total()} messages in {len(bag.files)} files, {times}")
    for name, topic in sorted(bag.topics.items()):
        print(f"{bag.counts[name]:9}  {name}  {topic.kind}")
    return 0
