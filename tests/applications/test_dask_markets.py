"""The cluster example, with workers that die at the worst moments."""

import os
import runpy
import signal
from pathlib import Path

import pytest

from dynmatch import Matcher, NotFoundError

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")

# The workers cannot import these classes, so they are sent by value.
EXAMPLE = runpy.run_path(str(Path(__file__).parents[2] / "examples" / "dask_markets.py"))
Router, Market = EXAMPLE["Router"], EXAMPLE["Market"]


@pytest.fixture(scope="module")
def client():
    with EXAMPLE["local_cluster"]() as cluster, distributed.Client(cluster) as client:
        yield client


def doomed_market(moment, fatal_number):
    class Doomed(Market):
        def __init__(self, store):
            super().__init__(store)
            self.store = Path(store)

        def apply(self, number, update):
            grave = self.store.with_name("killed")
            if self.store.name == "a" and number == fatal_number and not grave.exists():
                grave.touch()
                if moment == "after the commit":
                    super().apply(number, update)
                with self.matcher.batch():
                    if moment == "inside the transaction":
                        super().apply(number, update)
                    os.kill(os.getpid(), signal.SIGKILL)
            return super().apply(number, update)

    return Doomed


def test_the_cluster_listens_on_loopback_only(client):
    def listening():
        sockets = psutil.Process().net_connections()
        return {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"}

    assert set().union(listening(), *client.run(listening).values()) == {"127.0.0.1"}


@pytest.mark.parametrize("moment", ["inside the transaction", "after the commit"])
def test_a_killed_worker_loses_no_update_and_repeats_none(client, moment, tmp_path):
    streams = {key: EXAMPLE["trading"](key) for key in "abcde"}
    rounds = [{key: next(stream) for key, stream in streams.items()} for _ in range(24)]
    assert rounds[15]["a"][0] == "remove_vertex"  # which fails if it is applied twice
    router = Router(client, tmp_path, doomed_market(moment, fatal_number=16))
    expected = {key: Matcher() for key in streams}
    for updates in rounds:
        for key, (name, *arguments) in updates.items():
            getattr(expected[key], name)(*arguments)
        assert router.apply(updates) == {key: matcher.weight for key, matcher in expected.items()}
    router.close()

    assert (tmp_path / "killed").exists()
    assert "a" in router.restored
    for key, matcher in expected.items():
        with Matcher.open(tmp_path / key) as stored:
            stored.verify()
            assert set(stored) == {*matcher, ("applied", len(rounds))}
            assert all(stored.neighbors(v) == matcher.neighbors(v) for v in matcher)


def test_a_new_router_goes_on_after_a_refused_update(client, tmp_path):
    router = Router(client, tmp_path)
    router.apply({"a": ("set_edge", 1, 2, 5)})
    with pytest.raises(NotFoundError):
        router.apply({"a": ("remove_vertex", 9)})
    router.close()
    router = Router(client, tmp_path)
    assert router.apply({"a": ("set_edge", 3, 4, 2)}) == {"a": 7}
    router.close()
