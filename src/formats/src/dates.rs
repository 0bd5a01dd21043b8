//! Dates as spreadsheets write them. One that could be two different days is refused.

use crate::error::quoted;
use voxnest_engine::Date;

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
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// The count of days that spreadsheets show for 1 January 2000 where a cell has no date format.
const SERIAL_OF_2000: u32 = 36_526;
/// A year of two digits is from 2020 on, which settles most of the doubt about which number it is.
const FIRST_SHORT_YEAR: u32 = 20;

pub(crate) fn read(cell: &str) -> Result<Date, String> {
    let mut days = readings(&cell.to_lowercase());
    days.sort();
    days.dedup();
    match days[..] {
        [only] => Ok(only),
        [] => Err(format!("{} is not a date; write it as 2027-01-31", quoted(cell))),
        [first, .., last] => {
            Err(format!("the date {} is ambiguous; write {first} or {last}", quoted(cell)))
        }
    }
}

fn readings(text: &str) -> Vec<Date> {
    let text = without_time(text);
    let words = text.split(|c: char| !c.is_ascii_alphanumeric() && !c.is_alphabetic());
    let words = words.flat_map(|word| word.split(['年', '月', '日']));
    let words: Vec<&str> =
        words.filter(|word| !word.is_empty() && place_in(&WEEKDAYS, word).is_none()).collect();
    let [a, b, c] = match words[..] {
        [only] => return Vec::from_iter(from_digits(only)),
        [a, b, c] => [a, b, c],
        _ => return Vec::new(),
    };
    let orders = if place_in(&MONTHS, a).is_some() {
        vec![[c, a, b]]
    } else if a.len() == 4 && a.bytes().all(|byte| byte.is_ascii_digit()) {
        vec![[a, b, c]]
    } else if text.contains('.') || place_in(&MONTHS, b).is_some() {
        vec![[c, b, a]]
    } else {
        vec![[c, b, a], [c, a, b], [a, b, c]]
    };
    orders.into_iter().filter_map(|[year, month, day]| date(year, month, day)).collect()
}

/// `2027-01-31T08:00:00` and `1/31/2027 8:00 AM` without their hours.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    before.trim_end_matches(|c: char| c.is_ascii_digit()).trim_end_matches(['t', ' '])
}

/// From 1, for a name or at least its first three letters.
fn place_in(names: &[&str], word: &str) -> Option<u32> {
    let place = names.iter().position(|name| word.len() >= 3 && name.starts_with(word))?;
    Some(place as u32 + 1)
}

fn date(year: &str, month: &str, day: &str) -> Option<Date> {
    let year = match (year.len(), year.parse().ok()?) {
        (4, year) => year,
        (2, year @ FIRST_SHORT_YEAR..) => 2000 + year,
        _ => return None,
    };
    let month = place_in(&MONTHS, month).or_else(|| month.parse().ok())?;
    let ordinal = ["st", "nd", "rd", "th"].iter().find_map(|ending| day.strip_suffix(ending));
    Date::new(year, month, ordinal.unwrap_or(day).parse().ok()?)
}

/// `20270131`, or a spreadsheet's count of days in this century.
fn from_digits(word: &str) -> Option<Date> {
    let number: u32 = word.parse().ok()?;
    if word.len() == 8 {
        return Date::new(number / 10_000, number / 100 % 100, number % 100);
    }
    let months = (2000..2100).flat_map(|year| (1..=12).map(move |month| (year, month)));
    let mut days = months
        .flat_map(|(year, month)| (1..=31).filter_map(move |day| Date::new(year, month, day)));
    days.nth(number.checked_sub(SERIAL_OF_2000)? as usize)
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
    fn what_is_two_days_or_none_is_refused() {
        assert!(read("01/02/2027").unwrap_err().contains("write 2027-01-02 or 2027-02-01"));
        assert!(read("25/01/27").unwrap_err().contains("ambiguous"));
        for cell in ["2027-02-29", "13/13/2027", "soon", "13-Jan", "7", "é:", "99999999999"] {
            assert!(read(cell).unwrap_err().contains("is not a date"), "{cell}");
        }
    }
}
