//! SAS data sets and transport files. Neither holds value labels, which SAS keeps in a catalog.

#[cfg(feature = "sas")]
pub mod data_set;
pub mod transport;

use super::calendar::{DAY, EPOCH_1960, NumberMeaning, SECOND};

/// What the name of a format, such as `DATE` or `YYMMDD`, says of the numbers that it shows.
fn meaning(format: &str) -> NumberMeaning {
    /// These may be followed by a letter for the separator.
    const DATE_FAMILIES: [&str; 7] = ["DDMMYY", "MMDDYY", "YYMMDD", "MMYY", "YYMM", "YYQ", "YYQR"];
    let moment = |unit| NumberMeaning::Moment {
        epoch: EPOCH_1960,
        unit,
    };

    let format = format.trim().to_ascii_uppercase();
    let name = format.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.');
    let is_of = |family: &&str| {
        matches!(
            name.strip_prefix(family),
            Some("" | "B" | "C" | "D" | "N" | "P" | "S")
        )
    };
    match name {
        "DATE" | "JULIAN" | "MONYY" | "YYMON" | "WEEKDATE" | "WEEKDATX" | "WORDDATE"
        | "WORDDATX" | "NLDATE" | "EURDFDD" | "EURDFDE" | "B8601DA" | "E8601DA" | "IS8601DA" => {
            moment(DAY)
        }
        _ if DATE_FAMILIES.iter().any(is_of) => moment(DAY),
        "DATETIME" | "DATEAMPM" | "DTDATE" | "MDYAMPM" | "NLDATM" | "B8601DN" | "B8601DT"
        | "B8601DZ" | "E8601DN" | "E8601DT" | "E8601DZ" | "IS8601DT" | "IS8601DZ" => moment(SECOND),
        "TIME" | "TIMEAMPM" | "HHMM" | "MMSS" | "B8601TM" | "E8601TM" | "IS8601TM" => {
            NumberMeaning::Time { unit: SECOND }
        }
        _ => NumberMeaning::Plain,
    }
}
