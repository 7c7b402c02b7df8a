//! Arithmetic and comparison where integers of each size and floats meet.

use std::cmp::Ordering;

use extla_runtime::{MAX_INTEGER_BITS, Result, Runtime, Value, operators};

use crate::{number, shown};

type Operator = fn(&mut Runtime, Value, Value) -> Result<Value>;

fn outcome(operator: Operator, a: &str, b: &str) -> String {
    let runtime = &mut Runtime::default();
    let (a, b) = (number(runtime, a), number(runtime, b));
    operator(runtime, a, b).map_or_else(|error| error.code().to_string(), |value| shown(runtime, value))
}

#[test]
fn results_are_exact_and_round_down() {
    use operators::{add, divide, floor_divide, modulo, multiply, power, subtract};
    let huge = format!("1{}", "0".repeat(400));
    let cases: &[(Operator, &str, &str, &str)] = &[
        (add, "9223372036854775807", "1", "9223372036854775808"),
        (subtract, "9223372036854775808", "1", "9223372036854775807"),
        (multiply, "4294967296", "-4294967296", "-18446744073709551616"),
        (floor_divide, "-9223372036854775808", "-1", "9223372036854775808"),
        (modulo, "-9223372036854775808", "-1", "0"),
        (floor_divide, "-7", "2", "-4"),
        (modulo, "7", "-2", "-1"),
        (modulo, "-18446744073709551616", "10", "4"),
        (floor_divide, "-7.5", "2", "-4.0"),
        (modulo, "-7.5", "2", "0.5"),
        (divide, "6", "3", "2.0"),
        (divide, &huge, &huge[..399], "100.0"),
        (divide, &huge, "3", "number-too-large"),
        (add, &huge, "0.5", "number-too-large"),
        (divide, "1.0", "-0.0", "division-by-zero"),
        (power, "2", "64", "18446744073709551616"),
        (power, "2", "-1", "0.5"),
        (power, "-1", "100000000000000000001", "-1"),
        (power, "0", "-1", "division-by-zero"),
        (power, "-8", "0.5", "bad-value"),
        (power, "10", "1000000000000", "number-too-large"),
    ];
    for &(operator, a, b, expected) in cases {
        assert_eq!(outcome(operator, a, b), expected, "{a}, {b}");
    }
}

#[test]
fn the_largest_integer_has_the_documented_size() {
    let runtime = &mut Runtime::default();
    let largest = (extla_runtime::BigInt::from(1) << MAX_INTEGER_BITS) - 1;
    let largest = operators::new_integer(runtime, largest).unwrap();
    assert_eq!(operators::add(runtime, largest, Value::integer(1)).unwrap_err().code().0, "number-too-large");
}

#[test]
fn integers_and_floats_compare_exactly() {
    let runtime = &mut Runtime::default();
    let ascending = [
        "-1e400",
        "-18446744073709551617",
        "-18446744073709551616.0",
        "-1.5",
        "-1",
        "0.5",
        "9007199254740992.0",
        "9007199254740993",
        "9223372036854775807",
        "9223372036854775808.0",
        "9223372036854775809",
        "1e400",
    ]
    .map(|text| number(runtime, text));
    for (i, &a) in ascending.iter().enumerate() {
        for (j, &b) in ascending.iter().enumerate() {
            assert_eq!(operators::compare(runtime, a, b).unwrap(), Some(i.cmp(&j)));
            assert_eq!(operators::equal(runtime, a, b).unwrap(), i.cmp(&j) == Ordering::Equal);
        }
        assert_eq!(operators::compare(runtime, a, f64::NAN.into()).unwrap(), None);
    }
}

#[test]
fn numbers_are_read_as_programs_write_them() {
    let runtime = &mut Runtime::default();
    for (text, expected) in
        [("+1_000", "1000"), ("−0xff", "-255"), ("2e10", "20000000000.0"), ("1e21", "1e21")]
    {
        let value = number(runtime, text);
        assert_eq!(shown(runtime, value), expected);
    }
    let long = "123456789".repeat(1000);
    let value = number(runtime, &long);
    assert_eq!(shown(runtime, value), long);
    for text in ["", "-", ".", "inf", "nan", "0x", "0x1.5", "1_", "_1", "1,5", "--1", "1e"] {
        assert!(operators::parse_number(runtime, text).unwrap().is_none(), "{text}");
    }
}
