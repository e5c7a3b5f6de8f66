import os
import signal

import pytest

from hullwise import InputError, Workers, __version__
from hullwise.planning import workers
from hullwise.planning.workers import Failed


def test_a_task_that_kills_its_process_is_given_up_and_the_others_are_done():
    # `exec` is a task that a worker can import, whatever the way that tests are collected.
    tasks = {"before": "1", "fatal": "import os; os._exit(9)", "defect": "1/0", "after": "2"}
    done = dict(Workers(2).each(exec, tasks.items()))
    assert done.keys() == tasks.keys()
    assert done["before"] is None and done["after"] is None
    assert "no worker could finish it" in done["fatal"].reason
    assert "ZeroDivisionError" in done["defect"].reason


def test_bad_input_is_told_from_a_defect():
    def refuse(_):
        raise InputError("no good")

    assert list(Workers().each(refuse, [None, (1, 1)])) == [(1, Failed("no good", InputError))]


def test_ctrl_c_is_not_swallowed_by_a_search_that_would_return_its_best_so_far():
    def search(_):
        try:
            os.kill(os.getpid(), signal.SIGINT)
        except KeyboardInterrupt:
            return "half done"

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            list(Workers().each(search, [(1, 1)]))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)


def test_a_worker_of_another_version_does_no_work(monkeypatch):
    monkeypatch.setattr(workers, "__version__", "0.0.0")  # here, but not in the new process
    ((_, outcome),) = Workers(2).each(abs, [(1, -1)])
    assert f"a worker has hullwise {__version__}" in outcome.reason
