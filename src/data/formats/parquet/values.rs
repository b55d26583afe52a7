//! What Parquet's stored values stand for.

use std::borrow::Cow;
use std::fmt::{self, Display};

use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as PhysicalType};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

use crate::data::dataset::RowWriter;
use crate::data::formats::calendar::{DAY, SECOND, moment, time};
use crate::data::formats::charset::Charset;
use crate::data::formats::flaw::{Reading, ensure};

/// Values as they are stored.
pub enum Values {
    Boolean(Vec<bool>),
    Int32(Vec<i32>),
    Int64(Vec<i64>),
    Int96(Vec<Int96>),
    Float(Vec<f32>),
    Double(Vec<f64>),
    Bytes(Vec<ByteArray>),
    FixedBytes(Vec<FixedLenByteArray>),
}

impl Values {
    pub fn new(physical: PhysicalType) -> Self {
        match physical {
            PhysicalType::BOOLEAN => Self::Boolean(Vec::new()),
            PhysicalType::INT32 => Self::Int32(Vec::new()),
            PhysicalType::INT64 => Self::Int64(Vec::new()),
            PhysicalType::INT96 => Self::Int96(Vec::new()),
            PhysicalType::FLOAT => Self::Float(Vec::new()),
            PhysicalType::DOUBLE => Self::Double(Vec::new()),
            PhysicalType::BYTE_ARRAY => Self::Bytes(Vec::new()),
            PhysicalType::FIXED_LEN_BYTE_ARRAY => Self::FixedBytes(Vec::new()),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Boolean(values) => values.len(),
            Self::Int32(values) => values.len(),
            Self::Int64(values) => values.len(),
            Self::Int96(values) => values.len(),
            Self::Float(values) => values.len(),
            Self::Double(values) => values.len(),
            Self::Bytes(values) => values.len(),
            Self::FixedBytes(values) => values.len(),
        }
    }
}

/// A column's logical type. A unit is in nanoseconds.
#[derive(Clone, Copy)]
pub enum ValueType {
    /// A number or a truth value as it is stored, or else text.
    Plain(Charset),
    Unsigned,
    /// An integer over this power of ten.
    Decimal(u32),
    HalfFloat,
    Moment {
        unit: i128,
    },
    Time {
        unit: i128,
    },
    /// Bytes that are no text.
    Opaque,
    Uuid,
}

impl ValueType {
    /// Old files have only the converted type, and new ones may have only the logical one.
    pub fn of(column: &ColumnDescriptor, charset: Charset) -> Reading<Self> {
        use ConvertedType as Old;
        let (milli, micro) = (SECOND / 1_000, SECOND / 1_000_000);
        let nanoseconds = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => milli,
            TimeUnit::MICROS => micro,
            TimeUnit::NANOS => 1,
        };

        Ok(match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(moment)), _) => Self::Moment {
                unit: nanoseconds(&moment.unit),
            },
            (Some(LogicalType::Time(time)), _) => Self::Time {
                unit: nanoseconds(&time.unit),
            },
            (Some(LogicalType::Float16), _) => Self::HalfFloat,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, Old::DECIMAL) => {
                let scale = column.type_scale().cast_unsigned();
                ensure(scale <= 100, "a column has too many decimals")?;
                Self::Decimal(scale)
            }
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::DATE) => Self::Moment { unit: DAY },
            (_, Old::TIMESTAMP_MILLIS) => Self::Moment { unit: milli },
            (_, Old::TIMESTAMP_MICROS) => Self::Moment { unit: micro },
            (_, Old::TIME_MILLIS) => Self::Time { unit: milli },
            (_, Old::TIME_MICROS) => Self::Time { unit: micro },
            (_, Old::INTERVAL | Old::BSON) => Self::Opaque,
            _ => Self::Plain(charset),
        })
    }

    /// The digits after the point of a decimal, and otherwise 0.
    pub fn scale(self) -> u32 {
        if let Self::Decimal(scale) = self {
            scale
        } else {
            0
        }
    }

    /// Empty if the value is missing.
    pub fn label(self, values: &Values, index: usize) -> String {
        match self.value(values, index) {
            Value::Double(value) if value.is_nan() => String::new(),
            Value::Float(value) if value.is_nan() => String::new(),
            value => value.to_string(),
        }
    }

    /// An index past the end is a null.
    #[inline]
    pub fn value(self, values: &Values, index: usize) -> Value<'_> {
        if index >= values.len() {
            return Value::Null;
        }
        match (values, self) {
            (Values::Double(values), _) => Value::Double(values[index]),
            (Values::Float(values), _) => Value::Float(values[index]),
            (Values::Boolean(values), _) => {
                Value::Text(if values[index] { "TRUE" } else { "FALSE" }.into())
            }
            (Values::Int32(values), Self::Unsigned) => {
                self.integer(values[index].cast_unsigned().into())
            }
            (Values::Int64(values), Self::Unsigned) => {
                self.integer(values[index].cast_unsigned().into())
            }
            (Values::Int32(values), _) => self.integer(values[index].into()),
            (Values::Int64(values), _) => self.integer(values[index].into()),
            (Values::Int96(values), _) => Value::Text(julian_moment(&values[index]).into()),
            (Values::Bytes(values), _) => self.bytes(values[index].data()),
            (Values::FixedBytes(values), _) => self.bytes(values[index].data()),
        }
    }

    #[inline]
    fn integer(self, value: i128) -> Value<'static> {
        match self {
            Self::Decimal(scale) => Value::Decimal(value, scale),
            Self::Moment { unit } => Value::Text(moment(value * unit).into()),
            Self::Time { unit } => Value::Text(time(value * unit).into()),
            _ => Value::Decimal(value, 0),
        }
    }

    fn bytes(self, bytes: &[u8]) -> Value<'_> {
        let hexadecimal = || {
            bytes
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect::<String>()
        };
        match (self, bytes) {
            (Self::Plain(charset), _) => Value::Text(charset.decode(bytes)),
            (Self::Decimal(scale), _) => long_decimal(bytes, scale),
            (Self::HalfFloat, &[low, high]) => Value::Float(half(u16::from_le_bytes([low, high]))),
            (Self::Uuid, _) if bytes.len() == 16 => {
                let mut text = hexadecimal();
                [20, 16, 12, 8]
                    .into_iter()
                    .for_each(|at| text.insert(at, '-'));
                Value::Text(text.into())
            }
            _ => Value::Text(format!("0x{}", hexadecimal()).into()),
        }
    }
}

/// The timestamp of Spark and Impala: nanoseconds in the day, and a Julian day number.
fn julian_moment(value: &Int96) -> String {
    const JULIAN_1970: i128 = 2_440_588;
    let word = |at: usize| i128::from(value.data()[at]);
    moment((word(2) - JULIAN_1970) * DAY + (word(1) << 32 | word(0)))
}

/// Two's complement, the highest byte first. Past 38 digits, the last decimals are cut off.
fn long_decimal(bytes: &[u8], mut scale: u32) -> Value<'static> {
    if bytes.len() <= 16 {
        let sign = bytes
            .first()
            .map_or(0, |&first| i128::from(first.cast_signed()) >> 8);
        let value = bytes
            .iter()
            .fold(sign, |value, &byte| value << 8 | i128::from(byte));
        return Value::Decimal(value, scale);
    }

    let mut whole = dashu_int::IBig::from_be_bytes(bytes);
    loop {
        match i128::try_from(&whole) {
            Ok(value) => return Value::Decimal(value, scale),
            Err(_) if scale == 0 => return Value::Double(whole.to_f64().value()),
            Err(_) => (whole, scale) = (whole / 10, scale - 1),
        }
    }
}

/// IEEE binary16: a sign, five bits of exponent and ten of fraction.
fn half(bits: u16) -> f32 {
    let fraction = f32::from(bits & 0x3ff);
    let size = match i32::from(bits >> 10 & 0x1f) {
        0 => fraction * 2.0_f32.powi(-24),
        31 if fraction == 0.0 => f32::INFINITY,
        31 => f32::NAN,
        exponent => (1_024.0 + fraction) * 2.0_f32.powi(exponent - 25),
    };
    if bits >> 15 == 0 { size } else { -size }
}

pub enum Value<'v> {
    Null,
    Double(f64),
    Float(f32),
    /// An integer over a power of ten.
    Decimal(i128, u32),
    Text(Cow<'v, str>),
}

impl Value<'_> {
    pub fn write(&self, rows: &mut RowWriter) {
        match self {
            Self::Null => rows.missing(),
            Self::Double(value) => rows.number(*value),
            Self::Float(value) => rows.single(*value),
            Self::Decimal(..) => rows.exact(self),
            Self::Text(text) => rows.text(text),
        }
    }
}

impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Double(value) => value.fmt(f),
            Self::Float(value) => value.fmt(f),
            Self::Decimal(value, 0) => value.fmt(f),
            Self::Decimal(value, scale) => {
                let (sign, scale) = (if *value < 0 { "-" } else { "" }, *scale as usize);
                let digits = format!("{:0width$}", value.unsigned_abs(), width = scale + 1);
                let (whole, fraction) = digits.split_at(digits.len() - scale);
                write!(f, "{sign}{whole}.{fraction}")
            }
            Self::Text(text) => f.write_str(text),
        }
    }
}
