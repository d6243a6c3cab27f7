import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.capture import Capture, open_source
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.records.category import likeliest
from avitrack_ros.site.loading import load_site


@pytest.fixture
def labels(own_walkers):
    """They say that both walkers are equipment, which nothing but learning would make of them."""
    header, *rows = (own_walkers.parent / "truth.csv").read_text().splitlines()
    lines = [f"{header},category,length,width,height", *(f"{row},equipment,0.5,0.5,1.75" for row in rows)]
    (path := own_walkers.parent / "labels.csv").write_text("\n".join(lines))
    return path


def learn(site, labels, out):
    return main(["learn", "categories", str(site), str(labels), "--out", str(out)])


def test_what_is_learned_is_used_once_the_printed_lines_are_in_the_site(own_walkers, labels, capsys):
    assert learn(own_walkers, labels, own_walkers.parent / "learned/categories.yaml") == 0
    report, _, lines = capsys.readouterr().out.partition("site file:\n")
    assert [line.split()[1] for line in report.splitlines() if line.startswith("equipment")] == ["2"]
    own_walkers.write_text(own_walkers.read_text() + lines)
    site = load_site(own_walkers, [])
    camera = site.cameras["cam0"]
    frames = map(CameraPipeline(site, camera).process, Capture(camera).frames(open_source(site, camera)))
    seen = map(Recogniser(site, camera).observe, frames)
    named = [likeliest(one.categories) for frame in seen for one in frame.observations]
    assert named.count("equipment") > 0.8 * len(named) > 20


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("time,id,x,y,category\n900,1,0,0,person", "matches no image track"),
        ("camera,id,category\ncam0,1,other", "more"),
    ],
)
def test_labels_that_teach_nothing_write_nothing(own_walkers, labels, tmp_path, capsys, text, cause):
    labels.write_text(text)
    assert learn(own_walkers, labels, tmp_path / "learned.yaml") == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "learned.yaml").exists()


def test_a_file_of_another_kind_is_never_replaced(own_walkers, labels):
    for path in (own_walkers, labels):
        before = path.read_bytes()
        assert learn(own_walkers, labels, path) == 2
        assert path.read_bytes() == before


def test_a_site_whose_learned_file_is_missing_does_not_start(own_walkers, tmp_path, capsys):
    own_walkers.write_text(own_walkers.read_text() + "pipeline: {classifier: {plugin: gaussian_mixture, learned: x}}")
    assert main(["track", str(own_walkers), "--out", str(tmp_path / "out")]) == 2
    assert "x does not exist" in capsys.readouterr().err
