"""Pages of agents."""

import base64

import pytest

from worthit.agent.errors import BadCursorError

pytestmark = pytest.mark.anyio

FLEET = [f"driver-{number}" for number in range(60)]


@pytest.mark.parametrize("limit", [1, 7, 60, 1000])
async def test_a_quiet_fleet_is_listed_once_in_pages_within_the_limit(worker, limit):
    await worker.offer_to_each(FLEET)
    pages = [page async for page in worker.pages(limit)]
    assert sorted(name for page in pages for name in page) == sorted(FLEET)
    assert max(map(len, pages)) == limit or len(pages) == 1
    assert {summary.offers_seen for page in pages for summary in page.values()} == {1}


@pytest.mark.parametrize(
    ("search", "found"),
    [("ANN", ["Joanna", "ann*"]), ("*", ["ann*"]), ("é", ["RENÉ"]), ("C3", []), ("tasks", [])],
)
async def test_a_search_finds_text_in_any_letter_case(worker, search, found):
    await worker.offer_to_each(["Joanna", "ann*", "RENÉ"])
    assert sorted(await worker.listed(search=search)) == found


async def test_a_listing_under_churn_ends_and_misses_no_lasting_agent(worker):
    # Enough keys on each master that a scan is several stretches, whose ends keep moving.
    lasting = [f"lasting-{number}" for number in range(1100)]
    await worker.offer_to_each(lasting)
    seen, passing, pages = set(), [], 0
    async for page in worker.pages(limit=100):
        seen.update(page)
        pages += 1
        assert pages < 40, "the listing makes no headway"
        for name in passing[:5]:
            await worker.store.delete(name)
        passing = [f"passing-{pages}-{number}" for number in range(25)]
        await worker.offer_to_each(passing)
    assert seen >= set(lasting)


@pytest.mark.parametrize(
    "place", [b"{}", b"[-1]", b'[0,0,"","12"]', b'[0,0,"",%d]' % 2**64, b"\xff"]
)
async def test_a_made_up_cursor_is_refused(worker, place):
    with pytest.raises(BadCursorError):
        await worker.store.agents(search="", cursor=base64.b64encode(place).decode(), limit=5)
