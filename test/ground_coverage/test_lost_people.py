import pytest
from ground_tracks import scene_at, standing, tracks_at

from avitrack_ros.coverage.lost_people import LostPeople


def cover_after(*instants, hidden_until_s=0):
    lost = LostPeople()
    for time_s, *listed in instants:
        tracks = tracks_at(time_s, *listed)
        lost.follow(tracks)
        lost.look(tracks.stamp, lambda spot, radius_m, hidden=time_s < hidden_until_s: hidden)
    return lost.doubt(scene_at(0).coverage).at([(2, 3), (4, 3)]).tolist()


STOOD = [(0, standing(1, (2, 3))), (4, standing(1, (2, 3))), (4.1,)]
WALKED = [(9, standing(2, (2.5, 3), velocity=(1, 0))), (13,)]


def test_ground_where_someone_stood_when_they_were_lost_is_unknown():
    assert cover_after(*STOOD, (50,)) == [-1, 0]


@pytest.mark.parametrize(
    "instants",
    [[*STOOD, (70,)], STOOD + WALKED, STOOD[1:], [STOOD[0], (4, standing(1, (2, 3), velocity=(1.3, 0))), (4.1,)]],
    ids=["long ago", "they walked on", "a flicker", "lost while walking"],
)
def test_otherwise_it_is_not_doubted(instants):
    assert cover_after(*instants) == [0, 0]


def test_while_they_could_be_hidden_neither_a_passer_by_nor_the_minute_ends_the_doubt():
    waited = [*STOOD, *WALKED, (70,), (500,)]
    assert cover_after(*waited, hidden_until_s=600) == [-1, 0]
    assert cover_after(*waited, (601,), hidden_until_s=600) == [0, 0]


def test_no_doubt_outlasts_an_hour():
    assert cover_after(*STOOD, (3700,), hidden_until_s=9000) == [0, 0]
