from concurrent.futures import Future

from avitrack_ros.camera.detector_line import DetectorLine


def test_cameras_need_not_wait_while_no_look_is_overdue():
    line = DetectorLine()
    for camera in "abcab":
        assert line.admits(camera)
        line.note_begun(Future())


def test_behind_an_overdue_look_cameras_go_one_at_a_time_in_the_order_in_which_they_came():
    line, look, order = DetectorLine(), Future(), []
    line.note_overdue(look)
    assert not any(line.admits(camera) for camera in "cab")
    for _ in range(6):
        look.set_result([])
        for camera in "abcabc":  # each is due again at once, and `a` always asks first
            if line.admits(camera):
                order.append(camera)
                line.note_begun(look := Future())
    assert "".join(order) == "cabcab"


def test_a_camera_that_has_stopped_asking_holds_nobody_up():
    now_s = [0.0]
    line, look = DetectorLine(lambda: now_s[0]), Future()
    line.note_overdue(look)
    line.admits("dead")
    look.set_result([])
    assert not line.admits("alive")
    now_s[0] = 2.5
    assert line.admits("alive")
