//! Built-ins for time and dates. A time is a number of seconds since the start of 1970, in UTC.

use std::time::Duration;

use time::{Date, Time, UtcDateTime};

use super::argument::Number;
use super::bad_value;
use crate::{Builtin, Clock, Error, MapId, Result, Runtime, Value, codes, operators};

pub static GROUP: &[Builtin] = &[
    builtin!(time(), "The time now: seconds since the start of 1970, as a float."),
    builtin!(clock(), "Seconds since some fixed moment, for measuring how long something takes."),
    builtin!(sleep(seconds), "Waits for this long."),
    builtin!(
        date(; time),
        "A time, or now, in UTC: a map of `year`, `month`, `day`, `hour`, `minute`, `second`, `weekday` \
         (Monday is 1) and `iso` (as in `2000-12-31T23:59:00Z`)."
    ),
    builtin!(to_time(year, month, day; hour, minute, second), "The time of a date in UTC, as an integer."),
];

fn host_clock(runtime: &mut Runtime) -> Result<&mut dyn Clock> {
    runtime
        .console
        .host()
        .clock()
        .ok_or_else(|| Error::new(codes::NOT_ALLOWED, "this code may not use the clock"))
}

fn time(runtime: &mut Runtime) -> Result<f64> {
    Ok(host_clock(runtime)?.now().as_secs_f64())
}

fn clock(runtime: &mut Runtime) -> Result<f64> {
    Ok(host_clock(runtime)?.elapsed().as_secs_f64())
}

fn sleep(runtime: &mut Runtime, Number(seconds): Number) -> Result<()> {
    const NAP: Duration = Duration::from_millis(20);
    let mut left = Duration::try_from_secs_f64(operators::to_float(&runtime.heap, seconds)?)
        .map_err(|_| bad_value(format!("cannot sleep for {} seconds", runtime.heap.brief(seconds))))?;
    runtime.console.flush()?;
    while !left.is_zero() {
        let nap = left.min(NAP);
        // A step for each microsecond lets the limit bound a wait, and an interrupt end it.
        runtime.meter.spend(nap.as_micros() as usize)?;
        host_clock(runtime)?.sleep(nap);
        left -= nap;
    }
    Ok(())
}

fn date(runtime: &mut Runtime, seconds: Option<Number>) -> Result<MapId> {
    let seconds = match seconds {
        Some(Number(seconds)) => operators::to_float(&runtime.heap, seconds)?,
        None => time(runtime)?,
    };
    let moment = UtcDateTime::from_unix_timestamp(seconds.floor() as i64).ok().filter(|_| !seconds.is_nan());
    let moment = moment.ok_or_else(|| bad_value("this time is outside the years -9999 to 9999"))?;
    let (year, month, day) = (moment.year(), u8::from(moment.month()), moment.day());
    let (hour, minute, second) = moment.as_hms();
    let weekday = moment.weekday().number_from_monday();

    let heap = &mut runtime.heap;
    let map = heap.new_map();
    heap.set_field(map, "year", Value::integer(year.into()));
    let fields = [
        ("month", month),
        ("day", day),
        ("hour", hour),
        ("minute", minute),
        ("second", second),
        ("weekday", weekday),
    ];
    for (name, number) in fields {
        heap.set_field(map, name, Value::integer(number.into()));
    }
    let iso = heap.new_string(format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}Z"));
    heap.set_field(map, "iso", iso);
    Ok(map)
}

fn to_time(
    _: &mut Runtime,
    year: i64,
    month: i64,
    day: i64,
    hour: Option<i64>,
    minute: Option<i64>,
    second: Option<i64>,
) -> Result<i64> {
    let [hour, minute, second] = [hour, minute, second].map(Option::unwrap_or_default);
    let small = |number: i64| u8::try_from(number).ok();
    let moment = || {
        let date =
            Date::from_calendar_date(year.try_into().ok()?, small(month)?.try_into().ok()?, small(day)?)
                .ok()?;
        Some(UtcDateTime::new(date, Time::from_hms(small(hour)?, small(minute)?, small(second)?).ok()?))
    };
    moment().map(UtcDateTime::unix_timestamp).ok_or_else(|| {
        bad_value(format!(
            "there is no such time as {year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"
        ))
    })
}
