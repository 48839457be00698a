import pytest

from tests.tools.logs.samples import ENDS, PAY, SECONDS, STARTS, assert_is_the_sample, table

OTHER = [1, 2, 3, 5]
EARLIER = [start.replace(minute=0, second=0) for start in STARTS]
PLACES = ["12 Main St", "Airport", "Total Wine", "5th Ave"]

EXPORTS = {
    "a ride platform's data download": {
        "request_timestamp_utc": EARLIER,
        "begintrip_timestamp_local": EARLIER,
        "begintrip_timestamp_utc": STARTS,
        "dropoff_timestamp_utc": ENDS,
        "request_to_begin_duration_seconds": OTHER,
        "trip_duration_seconds": SECONDS,
        "fare_duration_minutes": OTHER,
        "original_fare_local": OTHER,
        "driver_upfront_fare_usd": OTHER,
        "driver_upfront_fare_local": PAY,
    },
    "a rider's trips": {
        "Request Time": EARLIER,
        "Begin Trip Time": STARTS,
        "Begin Trip Address": PLACES,
        "Dropoff Time": ENDS,
        "Fare Amount": PAY,
    },
    "deliveries": {
        "STORE_NAME": PLACES,
        "ORDER_CREATED_TIME": EARLIER,
        "ACTUAL_PICKUP_TIME": STARTS,
        "ACTUAL_DELIVERY_TIME": ENDS,
        "TOTAL_ITEM_COUNT": OTHER,
        "Base Pay": OTHER,
        "Peak Pay": OTHER,
        "Total Pay": PAY,
    },
    "a taxi commission's": {
        "tpep_pickup_datetime": STARTS,
        "tpep_dropoff_datetime": ENDS,
        "payment_type": OTHER,
        "fare_amount": PAY,
        "tip_amount": OTHER,
        "total_amount": OTHER,
    },
    "for-hire trips": {
        "pickup_datetime": STARTS,
        "dropoff_datetime": ENDS,
        "trip_time": SECONDS,
        "base_passenger_fare": OTHER,
        "driver_pay": PAY,
    },
    "a fleet portal": {
        "Driver": OTHER,
        "Pickup": PLACES,
        "Start Time (EST)": STARTS,
        "End Time (EST)": ENDS,
        "Ride price|€": OTHER,
        "Net earnings|€": PAY,
    },
    "a driver's sheet": {
        "Time": [start.time() for start in STARTS],
        "Total miles": OTHER,
        "$/hr": OTHER,
        "Pay per mile": OTHER,
        "Est. duration (min)": OTHER,
        "Active time (sec)": SECONDS,
        "Total": PAY,
    },
    "a job scheduler": {
        "JobID": OTHER,
        "Submit": EARLIER,
        "Start": STARTS,
        "End": ENDS,
        "ElapsedRaw": SECONDS,
        "Cost": PAY,
    },
    "a courier's blocks": {"Block start": STARTS, "Block end": ENDS, "Take home": PAY},
    "German": {
        "Fahrtbeginn": STARTS,
        "Fahrtende": ENDS,
        "Trinkgeld": OTHER,
        "Umsatz (brutto)": PAY,
    },
    "French": {"Heure de début": STARTS, "Heure de fin": ENDS, "Montant TTC": PAY},
    "Spanish": {"Fecha": STARTS, "Duración (seg)": SECONDS, "Ganancias": PAY},
}


@pytest.mark.parametrize("export", EXPORTS)
def test_the_columns_of_a_usual_export_are_found_by_name(read, export):
    assert_is_the_sample(read(table(EXPORTS[export])))


def test_flags_name_columns_in_any_case_and_add_pay_up(read):
    text = "Kesto X,Hinta X,Juomaraha\n5 min,10,2\n6 min,11,\n7 min,,3\n"
    log = read(text, duration="kesto_x", reward="HINTA X + juomaraha")
    assert log.reward.tolist() == [12, 11]
    assert log.account.skipped == {"blank_reward": [4]}


def test_pay_that_was_left_out_is_pointed_out(read):
    assert 'also has "tip"' in read("minutes,fare,tip\n5,10,2\n").account.notes[0]


@pytest.mark.parametrize(
    ("text", "hints", "cause"),
    [
        ("minutes,pay,earnings\n5,1,2\n", {}, "Choose with --reward"),
        ("hours,minutes,pay\n5,90,2\n", {}, "Choose with --duration"),
        ("date,time,pay\n2024-06-21,17:02:00,5\n", {}, "no task duration"),
        ("minutes,miles\n5,1\n", {}, "--reward"),
        ("minutes,pay\n5,1\n", {"reward": "fare"}, 'no column is named "fare". The columns are'),
        ("minutes,pay,a\n5,1,x\n", {"reward": "a"}, '"x" in column "a", line 2'),
        ("minutes,pay\n0,1\n", {}, "zero_duration on line 2"),
        ("minutes,pay,a\n5,1,x\n", {"where": ("a=y",)}, '"a" holds "x"'),
        ("minutes,pay\n5,1\n", {"where": ("pay",)}, "COLUMN=VALUE"),
        ("minutes,pay\n5,1\n", {"timezone": "Mars"}, "--timezone"),
        ("minutes,pay\n5,1\n", {"encoding": "runes"}, "--encoding"),
    ],
)
def test_a_doubt_about_columns_is_refused_with_its_flag(refusal, text, hints, cause):
    assert cause in refusal(text, **hints)


def test_conditions_on_one_column_are_alternatives_and_the_others_must_all_hold(read):
    text = "minutes,pay,zone,car\n5,1,North,a\n5,2,south,a\n5,3,East,a\n5,4,North,b\n"
    assert read(text, where=("zone=north", "Zone=South", "car!=b")).reward.tolist() == [1, 2]


def test_a_cancelled_task_is_no_sample_unless_its_status_is_asked_for(read):
    text = "minutes,pay,status\n5,9,Completed\n3,4,RIDER_CANCELED\n"
    assert read(text).account.skipped == {"cancelled": [3]}
    assert len(read(text, where=("status!=",))) == 2


def test_a_declined_offer_is_worth_its_quote_or_else_is_part_of_the_wait(read):
    text = "minutes,offer,pay,accepted,wait_s\n5,8,9,yes,10\n5,3,,no,20\n5,,,no,30\n5,7,7,yes,40\n"
    log = read(text)
    assert log.reward.tolist() == [9, 3, 7]
    assert log.taken.tolist() == [True, False, True]
    assert log.waits.seconds.tolist() == [10, 20, 70]
    assert log.account.skipped == {"declined_without_pay": [4]}


def test_a_wild_value_is_pointed_out_and_kept_unless_asked(read):
    text = table({"minutes": [10, 12, 9, 11, 14, 13, 10], "pay": [8, 9, 7, 1072, 11, 9, 8]})
    assert len(read(text)) == 7
    assert "far above the rest on line 5" in read(text).account.notes[0]
    assert read(text, drop_wild=True).account.skipped == {"wild": [5]}


def test_features_are_numbers_or_labels_and_a_blank_one_is_absent(read):
    text = "minutes,pay,zone,surge\n5,9,North,1.5\n5,9,,2\n"
    assert read(text, features=("zone", "surge")).features == [
        {"zone": "North", "surge": 1.5},
        {"surge": 2},
    ]
