# Writes exchanges.json from exchange_calendars. For each exchange it has the weekdays that are shut, the weekend days
# that trade, the usual hours from each date on which they changed, and the days that have other hours. Times are local.
import json
import pathlib

import exchange_calendars
import pandas

YEARS = {
    "XLON": (2000, 2040),
    "XETR": (2004, 2040),
    "XPAR": (2003, 2040),
    "XAMS": (2003, 2040),
    "XBRU": (2003, 2040),
    "XLIS": (2003, 2040),
    "XSWX": (2000, 2040),
    "XTKS": (2000, 2040),
    "XHKG": (2000, 2032),
    "XSHG": (2000, 2026),
    "XBOM": (2011, 2026),
    "XASX": (2000, 2040),
    "XTSE": (2000, 2040),
    "CMES": (2016, 2040),
}


def describe(code, first_year, last_year):
    first, last = f"{first_year}-01-01", f"{last_year}-12-31"
    calendar = exchange_calendars.get_calendar(code, start=first, end=last)
    weekdays = pandas.bdate_range(first, last)

    def clock(times):
        return times.dt.tz_convert(calendar.tz).dt.strftime("%H:%M")

    def by_date(hours):
        return {day.strftime("%Y-%m-%d"): text for day, text in hours.items()}

    hours = clock(calendar.opens) + "-" + clock(calendar.closes)
    unusual = calendar.early_closes.union(calendar.late_opens)
    usual = hours.drop(unusual)
    return {
        "first": first,
        "last": last,
        "timeZone": str(calendar.tz),
        "shut": list(weekdays.difference(calendar.sessions).strftime("%Y-%m-%d")),
        "weekendSessions": list(calendar.sessions.difference(weekdays).strftime("%Y-%m-%d")),
        "usualHours": by_date(usual[usual != usual.shift()]),
        "otherHours": by_date(hours[unusual]),
        "lunch": [times[-1][1].strftime("%H:%M") for times in (calendar.break_start_times, calendar.break_end_times) if times],
    }


reference = {
    "version": exchange_calendars.__version__,
    "exchanges": {code: describe(code, *years) for code, years in YEARS.items()},
}
pathlib.Path(__file__).with_suffix(".json").write_text(json.dumps(reference, separators=(",", ":")))
