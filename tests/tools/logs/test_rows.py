import pytest

from tests.tools.logs.samples import RIDES, assert_are_the_rides, rides
from worthit_tools.logs.log import Waits

FINISHED = [ride for ride in RIDES if not ride.odd_one]


@pytest.mark.parametrize(
    ("name", "cancelled", "finished"),
    [
        ("Cancelled?", "Yes", "No"),
        ("Storniert", "ja", ""),
        ("rider_no_show", "1", "0"),
        ("trip_completed_flag", "false", "true"),
        ("Trip or Order Status", "CANCELED_BY_RIDER", "COMPLETED"),
        ("booking_status", "Canceled", "Not_Canceled"),
        ("Cancellation reason", "Too far", ""),
        ("Kind", "Rider cancelled", "Free cancellation"),
    ],
)
def test_a_cancelled_task_is_known_however_it_is_marked(read, name, cancelled, finished):
    def row(ride):
        return f"{ride.minutes},{ride.pay},{cancelled if ride.odd_one else finished}"

    assert_are_the_rides(read(rides(f"minutes,fare,{name}", row)), FINISHED)


def test_a_failed_task_is_kept_and_pointed_out(read):
    text = rides(
        "minutes,pay,state", lambda r: f"{r.minutes},{r.pay},{'FAILED' if r.odd_one else 'OK'}"
    )
    assert '--where "state!=FAILED"' in read(text).account.notes[0]
    assert_are_the_rides(read(text, where=("state!=FAILED",)), FINISHED)


@pytest.mark.parametrize(("name", "yes", "no"), [("Took it", "y", "n"), ("Remark", "", "meh")])
def test_a_declined_offer_counts_at_its_estimate(read, name, yes, no):
    def row(r):
        return f"{r.pay},{r.minutes}," + (f"{no},," if r.odd_one else f"{yes},{r.minutes},{r.pay}")

    log = read(rides(f"Offer $,Est min,{name},Actual min,Paid", row))
    assert_are_the_rides(log)
    assert log.taken.tolist() == [not ride.odd_one for ride in RIDES]


@pytest.mark.parametrize(
    ("name", "step"), [("Driver Trip #", 1), ("courier_order_no", 3), ("driver_no", 1)]
)
def test_a_counter_of_trips_is_no_driver(read, name, step):
    log = read(
        rides(f"{name},start,end,pay", lambda r: f"{step * r.number},{r.start},{r.end},{r.pay}")
    )
    assert log.agent is None
    assert isinstance(log.waits, Waits)


@pytest.mark.parametrize(
    ("header", "job", "step"), [("JobID", "{}_1", "{}_1.extern"), ("job,step", "{},", "{},batch")]
)
def test_a_jobs_steps_are_no_jobs(read, header, job, step):
    def row(r):
        return "\n".join(
            f"{each.format(r.number)},0:{r.minutes:02}:00,{r.pay}" for each in (job, step)
        )

    log = read(rides(f"{header},Elapsed,Cost", row))
    assert_are_the_rides(log)
    assert len(log.account.skipped["job_step"]) == len(RIDES)


@pytest.mark.parametrize(
    ("columns", "hints"),
    [
        ("From zone,To zone", {}),
        ("PULocationID,DOLocationID", {}),
        ("a,b", {"place": "a", "destination": "b"}),
    ],
)
def test_places_are_found_and_a_wait_begins_at_the_drop_off_before(read, columns, hints):
    def row(ride):
        return f"{ride.start},{ride.end},{ride.pay},{ride.number % 2},{ride.number % 3}.0"

    log = read(rides(f"start,end,pay,{columns}", row), **hints)
    assert [log.place[row] for row in range(3)] == ["0", "1", "0"]
    assert [log.destination[row] for row in range(3)] == ["0", "1", "2"]
    assert [log.waited_at[row] for row in range(3)] == [None, "0", "1"]


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("dropoff_lng,dropoff_lat", "-87.63,41.88"),
        ("Dropoff Location", "POINT (-87.63 41.88)"),
        ("destination", '"41.88, -87.63"'),
    ],
)
def test_coordinates_are_read_in_their_usual_forms(read, columns, cells):
    assert read(f"minutes,pay,{columns}\n5,9,{cells}\n").destination[0] == (41.88, -87.63)
