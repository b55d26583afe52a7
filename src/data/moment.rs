//! Dates and times as people write them, so that `where` can put them in order.

use std::cmp::Ordering;

/// How a date such as 03/04/2021 is read.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum DateOrder {
    #[default]
    DayFirst,
    MonthFirst,
}

impl DateOrder {
    pub fn other(self) -> Self {
        match self {
            Self::DayFirst => Self::MonthFirst,
            Self::MonthFirst => Self::DayFirst,
        }
    }
}

/// A date, a time of day, or both.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// Days from a fixed origin.
    day: Option<i64>,
    seconds: f64,
    /// The seconds by which its clock is ahead of UTC, if it says.
    offset: Option<f64>,
}

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

impl Moment {
    pub fn parse(text: &str, order: DateOrder) -> Option<Self> {
        let text = text.to_ascii_lowercase();
        let time_sign = text.find(':').or_else(|| {
            let (clock, meridiem) = without_meridiem(&text);
            meridiem.map(|_| clock.len())
        });
        let time_start = time_sign.map_or(text.len(), |at| {
            text[..at]
                .trim_end_matches(|c: char| c.is_ascii_digit())
                .len()
        });

        let (date, time) = text.split_at(time_start);
        let day = match date {
            "" if !time.is_empty() => None,
            date => Some(day_of(date.trim_end_matches('t'), order)?),
        };
        let (seconds, offset) = match time {
            "" => (0.0, None),
            time => time_of(time)?,
        };
        Some(Self {
            day,
            seconds,
            offset,
        })
    }

    /// `None` if only one of the two has a date. Zones count only if both name theirs.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        let days = match (self.day, other.day) {
            (Some(day), Some(other)) => day - other,
            (None, None) => 0,
            _ => return None,
        };
        let zones = (self.offset.zip(other.offset)).map_or(0.0, |(own, other)| own - other);
        (days as f64 * 86_400.0 - zones + (self.seconds - other.seconds)).partial_cmp(&0.0)
    }
}

/// Whether text that is no [`Moment`] is still likely to be a date whose order is not that of
/// its letters, such as `03/2021`, `15/3`, `Mar` or `15.03.21`.
pub fn resembles_a_date(text: &str) -> bool {
    let text = text.to_lowercase();
    let is_pair = |word: &str| word.len() == 2 && word.parse::<u8>().is_ok();
    let is_year = |word: &str| {
        word.len() == 4
            && word
                .parse()
                .is_ok_and(|year: u32| (1900..2100).contains(&year))
    };
    match words(&text)[..] {
        [first, second, third] if [first, second, third].into_iter().all(is_pair) => true,
        [first, .., last] if is_year(last) => {
            month_named(first).is_some() || first.len() <= 2 && first.parse::<u8>().is_ok()
        }
        [month] => month_named(month).is_some(),
        [first, second] => {
            let is_day = |word: &str| word.parse().is_ok_and(|day: u8| (1..=31).contains(&day));
            let is_month =
                |word: &str| month_named(word).is_some() || text.contains('/') && is_day(word);
            is_day(first) && is_month(second)
                || is_month(first) && (is_day(second) || is_pair(second))
        }
        _ => false,
    }
}

/// The runs of digits and the runs of letters.
fn words(text: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for mut piece in text.split(|c: char| !c.is_alphanumeric()) {
        while !piece.is_empty() {
            let is_number = piece.starts_with(|c: char| c.is_ascii_digit());
            let end = piece.find(|c: char| c.is_ascii_digit() != is_number);
            let (word, rest) = piece.split_at(end.unwrap_or(piece.len()));
            words.push(word);
            piece = rest;
        }
    }
    words
}

fn month_named(word: &str) -> Option<i64> {
    let is_named = |month: &&str| word.len() >= 3 && month.starts_with(word);
    Some(MONTHS.iter().position(is_named)? as i64 + 1)
}

fn day_of(date: &str, order: DateOrder) -> Option<i64> {
    let [first, second, third] = words(date)[..] else {
        return None;
    };
    let short = |word: &str| word.parse::<i64>().ok().filter(|_| word.len() <= 2);
    let (year, month, day) = if first.len() == 4 && month_named(first).is_none() {
        (first, month_named(second).or(short(second))?, short(third)?)
    } else if let Some(month) = month_named(first) {
        (third, month, short(second)?)
    } else if let Some(month) = month_named(second) {
        (third, month, short(first)?)
    } else if third.len() != 4 && !date.contains('/') {
        // 21-03-15 may start with its year, and 1.2.10 be no date at all.
        return None;
    } else if order == DateOrder::DayFirst || date.contains('.') {
        (third, short(second)?, short(first)?)
    } else {
        (third, short(first)?, short(second)?)
    };

    // Two digits stand for a year from 1969 to 2068, as in POSIX.
    let year = match (year.len(), year.parse::<i64>().ok()?) {
        (2, year @ 69..) => 1900 + year,
        (2, year) => 2000 + year,
        (4, year) => year,
        _ => return None,
    };
    if !(1..=12).contains(&month) || !(1..=31).contains(&day) {
        return None;
    }

    // In a year that starts with March, the leap day comes last.
    let (year, month) = if month < 3 {
        (year - 1, month + 9)
    } else {
        (year, month - 3)
    };
    Some(365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 + day)
}

/// The rest of the text, and the hours that its `am` or `pm` adds.
fn without_meridiem(time: &str) -> (&str, Option<f64>) {
    let endings = [("am", 0.0), ("a.m.", 0.0), ("pm", 12.0), ("p.m.", 12.0)];
    let found = (endings.into_iter())
        .find_map(|(ending, hours)| Some((time.strip_suffix(ending)?.trim_end(), Some(hours))));
    found.unwrap_or((time, None))
}

/// The seconds since midnight, and the zone's offset.
fn time_of(time: &str) -> Option<(f64, Option<f64>)> {
    let zone_start =
        (time.find(['+', '-', 'z']).or_else(|| time.find("utc"))).unwrap_or(time.len());
    let (time, zone) = time.split_at(zone_start);
    let offset = match zone {
        "" => None,
        "z" | "utc" => Some(0.0),
        zone => Some(offset_of(zone)?),
    };

    let (clock, meridiem) = without_meridiem(time.trim_end());
    let mut parts = clock.split(':');
    let mut hours = f64::from(parts.next()?.parse::<u32>().ok()?);
    if let Some(added) = meridiem {
        hours = (hours <= 12.0).then_some(hours % 12.0 + added)?;
    }

    let mut seconds = 3_600.0 * hours;
    for unit in [60.0, 1.0] {
        if let Some(part) = parts.next() {
            let is_padded = part.find('.').unwrap_or(part.len()) == 2;
            let count = part
                .parse()
                .ok()
                .filter(|count| (0.0..61.0).contains(count));
            seconds += unit * count.filter(|_: &f64| is_padded)?;
        }
    }
    parts.next().is_none().then_some((seconds, offset))
}

/// `+01`, `-0530` or `+01:00`, in seconds.
fn offset_of(zone: &str) -> Option<f64> {
    let digits = zone.strip_prefix(['+', '-'])?.replace(':', "");
    let number = digits.parse::<u32>().ok()?;
    let minutes = match digits.len() {
        2 => 60 * number,
        4 => number / 100 * 60 + number % 100,
        _ => return None,
    };
    Some(f64::from(minutes) * if zone.starts_with('-') { -60.0 } else { 60.0 })
}
