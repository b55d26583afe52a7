//! Plain result values. Their fields, as serialised, are the JSON that programs read.

pub mod figure;
