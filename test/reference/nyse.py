# Writes nyse.json: the weekdays on which the NYSE is shut, and those on which it closes early, from exchange_calendars.
import json
import pathlib

import exchange_calendars
import pandas

FIRST, LAST = "1971-01-01", "2040-12-31"
calendar = exchange_calendars.get_calendar("XNYS", start=FIRST, end=LAST)
shut = pandas.bdate_range(FIRST, LAST).difference(calendar.sessions)
closes = calendar.closes[calendar.early_closes].dt.tz_convert("America/New_York")
reference = {
    "version": exchange_calendars.__version__,
    "shut": [day.strftime("%Y-%m-%d") for day in shut],
    "earlyCloses": [close.strftime("%Y-%m-%d %H:%M") for close in closes],
}
pathlib.Path(__file__).with_suffix(".json").write_text(json.dumps(reference))
