"""List the roles, their plugins and every setting."""

import argparse
import json
from collections.abc import Iterator


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--markdown", action="store_true", help="print the reference page")
    parser.add_argument("--schema", action="store_true", help="print the JSON Schema of a site file")


def run(arguments: argparse.Namespace) -> int:
    from avitrack_ros.site.json_schema import site_schema

    print(json.dumps(site_schema(), indent=2) if arguments.schema else "\n".join(_listing(arguments.markdown)))
    return 0


def _listing(markdown: bool) -> Iterator[str]:
    from avitrack_ros.plugins import registry
    from avitrack_ros.plugins.roles import ROLES
    from avitrack_ros.plugins.settings import declarations

    if markdown:
        yield "# Settings\n\nFrom `avitrack plugins --markdown`."
        yield "A key is `pipeline.<role>.<setting>`, or for an output `outputs.<name>.<setting>`.\n"
    for role in ROLES.values():
        yield f"## {role.name}\n\n{role.purpose.capitalize()}.\n" if markdown else f"{role.name}: {role.purpose}"
        for name in registry.names(role.name):
            try:
                plugin = registry.load(role.name, name)
            except registry.PluginError as error:
                yield f"  {error}"
                continue
            title = f"{name} (default)" if name == role.default else name
            purpose = (plugin.__doc__ or "").strip().partition("\n")[0]
            yield f"### {title}\n\n{purpose}\n" if markdown else f"  {title}: {purpose}"
            declared = list(declarations(plugin.Settings))
            if markdown and declared:
                yield "| Setting | Default | Unit | Range | Meaning |\n|---|---|---|---|---|"
            for d in declared:
                default = json.dumps(d.default).strip('"')
                default = "(needed)" if plugin.Settings.model_fields[d.name].is_required() else default
                bounded = d.least is not None and d.most is not None
                allowed = f"{d.least:g} to {d.most:g}" if bounded else ", ".join(d.choices)
                if markdown:
                    yield f"| `{d.name}` | {default} | {d.unit} | {allowed} | {d.meaning} |"
                else:
                    yield (
                        f"      {d.name} = {default} {d.unit}".rstrip()
                        + f" ({allowed})" * bool(allowed)
                        + f": {d.meaning}"
                    )
            if markdown and declared:
                yield ""
