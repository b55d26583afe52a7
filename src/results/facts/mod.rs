//! What a result has to say beyond its numbers, as facts. `report/wording` makes the sentences.

mod causes;
mod choices;
mod errors;
mod notes;
mod titles;
mod warnings;

pub use causes::*;
pub use choices::*;
pub use errors::*;
pub use notes::*;
pub use titles::*;
pub use warnings::*;

/// The JSON holds a fact as its sentence.
macro_rules! serialize_as_words {
    ($($fact:ty),*) => {$(
        impl serde::Serialize for $fact {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }
    )*};
}

serialize_as_words!(
    Title,
    Note,
    Remark,
    Meaning,
    Finding,
    OutlierFinding,
    Group,
    ErrorSource,
    Remedy
);
