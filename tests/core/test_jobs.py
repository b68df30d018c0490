import math
import os
import queue
import threading
import time

import pytest

from core.child import TimedOut, in_child
from core.jobs import Cancelled, Lane, Progress


@pytest.mark.parametrize(("preempt", "expected"), [(True, ["last"]), (False, ["first", "last"])])
def test_the_newest_request_wins(preempt, expected):
    lane, answers, started, release = Lane("test", preempt), queue.Queue(), threading.Event(), threading.Event()
    lane.submit(lambda _: (started.set(), release.wait(), "first")[-1], answers.put, answers.put)
    started.wait()
    lane.submit(lambda _: "overtaken", answers.put, answers.put)
    lane.submit(lambda _: "last", answers.put, answers.put)
    release.set()
    assert [answers.get(timeout=30) for _ in expected] == expected
    lane.close()
    assert answers.empty()


def test_an_error_reaches_its_owner_and_the_lane_goes_on():
    lane, answers = Lane("test"), queue.Queue()
    lane.submit(lambda _: 1 / 0, answers.put, answers.put)
    assert isinstance(answers.get(timeout=30), ZeroDivisionError)
    lane.submit(lambda _: 2, answers.put, answers.put)
    assert answers.get(timeout=30) == 2
    lane.close()


def test_a_part_reports_within_its_stretch_and_is_cancelled_with_the_whole():
    seen = []
    whole = Progress(seen.append)
    whole.part(0.5, 1).report(0.5)
    whole.part().report(0.5)
    assert seen == [0.75]
    part = whole.part()
    whole.cancel()
    with pytest.raises(Cancelled):
        part.check()


def test_a_child_is_stopped_at_its_deadline_and_replaced():
    first = in_child(os.getpid, seconds=60)
    with pytest.raises(ValueError, match=r"domain|nonnegative"):
        in_child(math.sqrt, -1, seconds=60)
    with pytest.raises(TimedOut):
        in_child(time.sleep, 1000, seconds=0.1)
    assert in_child(os.getpid, seconds=60) not in (first, os.getpid())
