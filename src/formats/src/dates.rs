//! Dates as spreadsheets write them. One that could be two different days is refused.

use crate::error::quoted;
use itertools::Itertools;
use jiff::{Span, civil};
use std::ops::RangeInclusive;
use voxnest_engine::Date;

const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// A cell that has lost its date format shows a serial number: the days since this one.
const SERIAL_ZERO: civil::Date = civil::date(1899, 12, 30);
/// A serial number is a date only in these years, so that a stray `7` is refused.
const SERIAL_YEARS: RangeInclusive<i16> = 2000..=2099;
/// A two-digit year means 2020 or later. So in `13/01/27`, only 27 can be the year.
const FIRST_SHORT_YEAR: u32 = 20;

pub(crate) fn read(cell: &str) -> Result<Date, String> {
    match readings(&cell.to_lowercase()).into_iter().sorted().dedup().collect_vec()[..] {
        [only] => Ok(only),
        [] => Err(format!("{} is not a date; write it as 2027-01-31", quoted(cell))),
        [first, .., last] => {
            Err(format!("the date {} is ambiguous; write {first} or {last}", quoted(cell)))
        }
    }
}

/// Every day that lower-case `text` could mean.
fn readings(text: &str) -> Vec<Date> {
    let text = without_time(text);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !c.is_alphabetic());
    let words = words.flat_map(|word| word.split(['年', '月', '日']));
    let words: Vec<&str> =
        words.filter(|word| !word.is_empty() && place_in(WEEKDAYS, word).is_none()).collect();
    let [a, b, c] = match words[..] {
        [only] => return Vec::from_iter(from_digits(only)),
        [a, b, c] => [a, b, c],
        _ => return Vec::new(),
    };
    let orders = if place_in(MONTHS, a).is_some() {
        vec![[c, a, b]]
    } else if a.len() == 4 && a.bytes().all(|byte| byte.is_ascii_digit()) {
        vec![[a, b, c]]
    } else if text.contains('.') || place_in(MONTHS, b).is_some() {
        vec![[c, b, a]]
    } else {
        vec![[c, b, a], [c, a, b], [a, b, c]]
    };
    orders.into_iter().filter_map(|[year, month, day]| date(year, month, day)).collect()
}

/// `2027-01-31T08:00:00` and `1/31/2027 8:00 AM` without the time of day.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['t', ' '])
}

/// The position, from 1, of the name that `word` spells or abbreviates to three letters or more.
fn place_in(names: &str, word: &str) -> Option<u32> {
    let place = names.split(' ').position(|name| word.len() >= 3 && name.starts_with(word))?;
    Some(place as u32 + 1)
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ FIRST_SHORT_YEAR..) => 2000 + year,
        _ => return None,
    };
    let month = place_in(MONTHS, month).or_else(|| month.parse().ok())?;
    let ordinal = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending));
    Date::new(year, month, ordinal.unwrap_or(day).parse().ok()?)
}

/// `20270131`, or a spreadsheet's serial number such as `46400`.
fn from_digits(word: &str) -> Option<Date> {
    let number: u32 = word.parse().ok()?;
    if word.len() == 8 {
        return Date::new(number / 10_000, number / 100 % 100, number % 100);
    }
    let day = SERIAL_ZERO.checked_add(Span::new().try_days(number).ok()?).ok()?;
    Date::new(day.year() as u32, day.month() as u32, day.day() as u32)
        .filter(|_| SERIAL_YEARS.contains(&day.year()))
}

#[cfg(test)]
mod tests {
    use super::read;

    #[test]
    fn the_forms_that_spreadsheets_write_are_read() {
        for cell in [
            "2027-01-13",
            "2027/1/13",
            "2027.01.13",
            "2027-01-13T08:30:00Z",
            "2027年1月13日",
            "13.01.2027",
            "13.1.27",
            "13/01/2027",
            "13/01/27",
            "1/13/2027 12:00:00 AM",
            "1/13/27",
            "13-Jan-27",
            "13th January 2027",
            "Wednesday, January 13, 2027",
            "20270113",
            "46400",
        ] {
            assert_eq!(read(cell).map(|date| date.to_string()), Ok("2027-01-13".into()), "{cell}");
        }
        assert_eq!(read("02.01.2027"), read("2027-01-02"));
        assert_eq!(read("3/3/2027"), read("2027-03-03"));
    }

    #[test]
    fn serial_numbers_cover_this_century() {
        assert_eq!(read("36526").unwrap().to_string(), "2000-01-01");
        assert_eq!(read("73050").unwrap().to_string(), "2099-12-31");
        for cell in ["36525", "73051", "9999999", "4000000000"] {
            assert!(read(cell).is_err(), "{cell}");
        }
    }

    #[test]
    fn what_is_two_days_or_none_is_refused() {
        assert!(read("01/02/2027").unwrap_err().contains("write 2027-01-02 or 2027-02-01"));
        assert!(read("25/01/27").unwrap_err().contains("ambiguous"));
        for cell in ["2027-02-29", "13/13/2027", "soon", "13-Jan", "7", "é:", "99999999999"] {
            assert!(read(cell).unwrap_err().contains("is not a date"), "{cell}");
        }
    }
}
