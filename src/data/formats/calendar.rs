//! Dates and times, which every format stores as numbers, in the spelling of ISO 8601.

use crate::data::dataset::RowWriter;

pub const SECOND: i128 = 1_000_000_000;
pub const DAY: i128 = 86_400 * SECOND;

/// The day from which SAS and Stata count, 1960-01-01, in days from 1970.
pub const EPOCH_1960: i128 = -3_653;

/// What the numbers of a column stand for. A unit is in nanoseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberMeaning {
    Plain,
    /// Units since the start of the day `epoch`, which is counted from 1970.
    Moment {
        epoch: i128,
        unit: i128,
    },
    /// A time of day, or a length of time.
    Time {
        unit: i128,
    },
}

impl NumberMeaning {
    /// NaN is missing.
    pub fn write(self, value: f64, rows: &mut RowWriter) {
        // In seconds since 1582, a double holds a time to about two microseconds.
        const GRAIN: i128 = 10_000;
        let nanoseconds = |unit: i128| {
            let grains = (value.fract() * (unit / GRAIN) as f64).round();
            value.trunc() as i128 * unit + grains as i128 * GRAIN
        };

        match self {
            _ if value.is_nan() || value.abs() > 1e16 => rows.number(value),
            Self::Plain => rows.number(value),
            Self::Moment { epoch, unit } => rows.text(&moment(epoch * DAY + nanoseconds(unit))),
            Self::Time { unit } => rows.text(&time(nanoseconds(unit))),
        }
    }
}

/// Nanoseconds since 1970 as `2020-03-01T08:30:00`, or at midnight as the date alone.
pub fn moment(nanoseconds: i128) -> String {
    let (year, month, day) = civil_date(nanoseconds.div_euclid(DAY));
    let date = format!("{year:04}-{month:02}-{day:02}");
    match nanoseconds.rem_euclid(DAY) {
        0 => date,
        rest => format!("{date}T{}", time(rest)),
    }
}

/// `08:30:00`, with three, six or nine decimals if it needs them.
pub fn time(nanoseconds: i128) -> String {
    let sign = if nanoseconds < 0 { "-" } else { "" };
    let (seconds, fraction) = (nanoseconds.abs() / SECOND, nanoseconds.abs() % SECOND);
    let (hours, minutes) = (seconds / 3_600, seconds / 60 % 60);

    let decimals = format!(".{fraction:09}");
    let decimals = decimals.trim_end_matches("000").trim_end_matches('.');
    format!(
        "{sign}{hours:02}:{minutes:02}:{:02}{decimals}",
        seconds % 60
    )
}

/// The Gregorian date of a day counted from 1970. Years are taken to start in March, which puts
/// the leap day last in each of the calendar's cycles.
fn civil_date(day: i128) -> (i128, i128, i128) {
    const MARCH_2000: i128 = 11_017;
    const MONTH_LENGTHS: [i128; 11] = [31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31];

    let mut year = 2_000 + 400 * (day - MARCH_2000).div_euclid(146_097);
    let mut rest = (day - MARCH_2000).rem_euclid(146_097);
    for (years, days, most) in [(100, 36_524, 3), (4, 1_461, 24), (1, 365, 3)] {
        let cycles = (rest / days).min(most);
        year += cycles * years;
        rest -= cycles * days;
    }

    let mut months = 0;
    for length in MONTH_LENGTHS {
        if rest < length {
            break;
        }
        rest -= length;
        months += 1;
    }
    (year + (months + 2) / 12, (months + 2) % 12 + 1, rest + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_day_of_eight_centuries_follows_the_one_before() {
        let mut expected = (1582, 10, 14);
        for day in -141_428..150_000 {
            assert_eq!(civil_date(day), expected);

            let (year, month, day) = expected;
            let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
            let length = match month {
                2 => 28 + i128::from(is_leap),
                4 | 6 | 9 | 11 => 30,
                _ => 31,
            };
            expected = match (month, day == length) {
                (12, true) => (year + 1, 1, 1),
                (_, true) => (year, month + 1, 1),
                (_, false) => (year, month, day + 1),
            };
        }
        assert_eq!(civil_date(0), (1970, 1, 1));
    }

    #[test]
    fn times_keep_their_decimals() {
        assert_eq!(moment(-SECOND / 2), "1969-12-31T23:59:59.500");
        assert_eq!(time(100 * 3_600 * SECOND + 1), "100:00:00.000000001");
        assert_eq!(time(-60 * SECOND), "-00:01:00");
    }
}
