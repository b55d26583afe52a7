//! Degrees of freedom are real numbers, but in the JSON a whole one is an integer.

use serde::Serializer;

pub fn serialize<S: Serializer>(df: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if df.fract() == 0.0 && (0.0..1e18).contains(df) {
        serializer.serialize_u64(*df as u64)
    } else {
        serializer.serialize_f64(*df)
    }
}

pub fn serialize_optional<S: Serializer>(
    df: &Option<f64>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match df {
        Some(df) => serialize(df, serializer),
        None => serializer.serialize_none(),
    }
}
