mod against_dense;
mod dense;
mod designs;
mod hard_cases;
