//! The value of `--timeout`: a number with an optional unit.

use std::ffi::OsString;
use std::str::FromStr;
use std::time::Duration;

const MILLISECOND: Duration = Duration::from_millis(1);
const SECOND: Duration = Duration::from_secs(1);
/// Longer limits are cut to this, which solvers can still count in 32 bits of milliseconds.
const LONGEST: Duration = Duration::from_secs(24 * 24 * 3600);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TimeLimit {
    amount: f64,
    unit: Option<Duration>,
}

impl TimeLimit {
    /// The limit, where a bare number counts seconds.
    pub fn or_seconds(self) -> Duration {
        self.with_default(SECOND)
    }

    /// The limit, where a bare number counts milliseconds.
    pub fn or_milliseconds(self) -> Duration {
        self.with_default(MILLISECOND)
    }

    pub fn has_unit(self) -> bool {
        self.unit.is_some()
    }

    fn with_default(self, unit: Duration) -> Duration {
        let seconds = self.amount * self.unit.unwrap_or(unit).as_secs_f64();
        Duration::try_from_secs_f64(seconds).unwrap_or(LONGEST).clamp(MILLISECOND, LONGEST)
    }
}

impl FromStr for TimeLimit {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<TimeLimit, Self::Err> {
        let units = [("ms", MILLISECOND), ("s", SECOND), ("min", 60 * SECOND)];
        let with_unit =
            units.into_iter().find_map(|(name, unit)| Some((text.strip_suffix(name)?, Some(unit))));
        let (number, unit) = with_unit.unwrap_or((text, None));
        let amount = number.parse().ok().filter(|amount: &f64| amount.is_finite() && *amount > 0.0);
        Ok(TimeLimit {
            amount: amount.ok_or("expected a time above zero, such as 500ms, 10s or 2min")?,
            unit,
        })
    }
}

/// The value of `-timeout`, where a bare number counts milliseconds whatever the language.
pub fn in_milliseconds(mut value: OsString) -> OsString {
    if value.to_str().is_some_and(|text| text.parse::<f64>().is_ok()) {
        value.push("ms");
    }
    value
}
