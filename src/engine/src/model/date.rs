//! The day on which a part is due.

use std::{fmt, str::FromStr};

/// A day of the calendar. Its text form is `2027-01-31`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Date(jiff::civil::Date);

impl Date {
    /// `None` if there is no such day between the years 1900 and 9999.
    pub fn new(year: u32, month: u32, day: u32) -> Option<Self> {
        let year = year.try_into().ok().filter(|year| (1900..=9999).contains(year))?;
        jiff::civil::Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok().map(Self)
    }
}

impl FromStr for Date {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers: Option<Vec<u32>> = text.trim().split('-').map(|it| it.parse().ok()).collect();
        let date = match numbers.as_deref() {
            Some(&[year, month, day]) => Self::new(year, month, day),
            _ => None,
        };
        date.ok_or_else(|| format!("`{text}` is not a date; write it as 2027-01-31"))
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::Date;

    #[test]
    fn only_real_days_from_1900_to_9999_are_dates() {
        for text in ["1900-01-01", "2000-02-29", "2028-02-29", "9999-12-31"] {
            assert_eq!(text.parse::<Date>().unwrap().to_string(), text);
        }
        assert_eq!(" 2027-1-5 ".parse::<Date>().unwrap().to_string(), "2027-01-05");
        for text in ["1899-12-31", "10000-01-01", "2100-02-29", "2027-04-31", "2027-257-01"] {
            assert!(text.parse::<Date>().is_err(), "{text}");
        }
    }
}
