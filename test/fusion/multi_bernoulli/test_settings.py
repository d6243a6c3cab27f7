"""The file of parameters, and the names in `fleet`."""

import pytest
from sightings import RING, fuse, ids, switched

from avitrack_ros.errors import InputError
from avitrack_ros.fusion.multi_bernoulli.parameters import SHIPPED, read_parameters, shipped_parameters
from avitrack_ros.site.loading import load_site


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "mine.yaml").write_text(text)
        return tmp_path / "mine.yaml"

    return write


def test_a_partial_file_changes_only_what_it_gives(written):
    found = read_parameters(written("version: 1\ncrowding: 7.25\nvehicle:\n  gains: {empty: 0.125}\n"))
    shipped = shipped_parameters()
    vehicle = shipped.vehicle.model_copy(update={"gains": shipped.vehicle.gains._replace(empty=0.125)})
    assert found == shipped.model_copy(update={"crowding": 7.25, "vehicle": vehicle}) != shipped


def test_a_copy_of_the_shipped_file_changes_nothing(written):
    assert read_parameters(written(SHIPPED.read_text())) == shipped_parameters()


def test_a_section_whose_lines_are_commented_out_changes_nothing(written):
    assert read_parameters(written("version: 1\nperson:\n  gains:\n    # empty: 0.1\n")) == shipped_parameters()


def test_whole_numbers_reach_the_kernels_as_floats_so_that_none_is_compiled_again(written):
    person = read_parameters(written("version: 1\nperson: {gains: {rim: 1}, dynamics: {sway: 0}}")).person
    assert {type(value) for value in (*person.gains, *person.dynamics)} == {float}


def test_the_filter_runs_on_the_files_parameters(written):
    def tracked(text):
        site = switched("plugin=multi_bernoulli", f"parameters={written(text)}", models=RING[:2])
        return ids(fuse(lambda t, _: [(t, 0)], 1, site=site))

    assert tracked("version: 1")
    assert not tracked("version: 1\nconfirmed: 1000")


def test_the_file_is_found_beside_the_site_file(own_walkers):
    own_walkers.with_name("mine.yaml").write_text("version: 1")
    site = load_site(own_walkers, ["pipeline.fusion={plugin: multi_bernoulli, parameters: mine.yaml}"])
    assert site.plugins["fusion"].settings.parameters == str(own_walkers.with_name("mine.yaml"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version: 1\ncrowdng: 3", ["crowdng (line 2)", "did you mean 'crowding'"]),
        ("version: 1\nperson:\n  gains:\n    emty: 1", ["person.gains.emty (line 4)", "did you mean 'empty'"]),
        ("version: 2\nnewer: 1", ["version (line 1)", "is 2", "version 1"]),
        ("crowding: 3", ["version", "is missing"]),
        ("version: 1\ncrowding: 3,5", ["crowding (line 2)", "number", "'3,5'"]),
        ("version: 1\ncrowding: yes", ["crowding (line 2)", "number"]),
        ("version: 1\nperson: {gains: {empty: .nan}}", ["person.gains.empty (line 2)", "finite"]),
        ("version: 1\nperson: {missed: 1.5}", ["person.missed (line 2)", "less than 1"]),
        ("version: 1\nperson: {dynamics: {stands_for_s: 0}}", ["person.dynamics.stands_for_s", "greater than 0"]),
        ("version: 1\nbridge: {gains: {rim: -1}}", ["bridge.gains.rim (line 2)", "0 or more"]),
        ("version: 1\nperson: {gains: [1, 2]}", ["person.gains (line 2)", "keys and values"]),
        ("version: 1\npruned: 900", ["pruned (line 2)", "less than 'confirmed'"]),
        ("version: 1\n\tcrowding: 3", ["line 2", "not valid YAML"]),
        ("", ["is not a file of fusion parameters"]),
    ],
)
def test_a_mistake_in_the_file_is_named_at_load_by_file_place_and_cause(written, text, words):
    with pytest.raises(InputError) as raised:
        switched("plugin=multi_bernoulli", f"parameters={written(text)}", models=RING[:1])
    for word in ["site.yaml", "pipeline.fusion.parameters", "mine.yaml", *words]:
        assert word in str(raised.value)


def test_a_missing_file_is_named_with_the_nearest_that_exists(written):
    missing = written("version: 1").with_name("mien.yaml")
    with pytest.raises(InputError, match=r"fusion\.parameters .*mien\.yaml does not exist; did you mean 'mine\.yaml'"):
        switched("plugin=multi_bernoulli", f"parameters={missing}")


@pytest.mark.parametrize("given", ["[tanker, van]", "tanker,van", "tanker van"])
def test_the_fleet_needs_no_brackets(given):
    assert switched("plugin=multi_bernoulli", f"fleet={given}").plugins["fusion"].settings.fleet == ("tanker", "van")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("tankr", "there is no model 'tankr'; did you mean 'tanker'"), ("belt_loader", "'belt_loader' is also in 'with")],
)
def test_a_type_in_the_fleet_that_the_site_lacks_is_refused_at_load(name, cause):
    with pytest.raises(InputError, match=rf"site\.yaml: pipeline\.fusion\.fleet\[1\] \(--set\): {cause}"):
        switched("plugin=multi_bernoulli", f"fleet=[van, {name}]", without_models=["belt_loader"])


@pytest.mark.parametrize("other", ["pipeline.fusion.gate=9", "pipeline.association.plugin=jpda"])
def test_a_setting_beside_one_that_keeps_kalman_is_refused_with_the_reason(walkers, other):
    with pytest.raises(InputError, match=r"fleet.*setting of 'multi_bernoulli'.*choose 'kalman'; name one with"):
        load_site(walkers, ["pipeline.fusion.fleet=[van]", other])
