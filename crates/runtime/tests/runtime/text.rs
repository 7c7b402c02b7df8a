//! Strings behave alike whether they are in the value or in the heap.

use extla_runtime::{Builtin, Runtime, Value, operators};

use crate::shown;

fn samples() -> Vec<String> {
    let lengths = |unit: &'static str| [0, 1, 2, 3, 4, 7, 8, 9, 16, 17, 40].map(|count| unit.repeat(count));
    ["a", "\0", "é", "a€", "😀b"].into_iter().flat_map(lengths).collect()
}

#[test]
fn length_index_and_slices_go_by_character() {
    let slice = Builtin::find("slice").and_then(|slice| slice.plain(3)).unwrap();
    let mut runtime = Runtime::default();
    for sample in samples() {
        let characters: Vec<char> = sample.chars().collect();
        let value = runtime.heap.new_text(&sample);
        let text = runtime.heap.text_of(value).unwrap();
        assert_eq!((&*text, text.char_count()), (&*sample, characters.len()));
        for index in 0..characters.len() + 2 {
            let expected = characters.get(index).copied();
            assert_eq!(text.char_at(index), expected);
            assert!(text.ascii_at(index).is_none_or(|quick| Value::from(quick).is(expected.unwrap().into())));
        }
        for (start, count) in (0..characters.len() + 2).flat_map(|start| [(start, 3), (start, 12)]) {
            let part = slice(&mut runtime, &[value, start.into(), (start + count).into()]).unwrap();
            let expected = String::from_iter(characters.iter().skip(start).take(count));
            let part = runtime.heap.text_of(part).unwrap();
            assert_eq!((&*part, part.char_count()), (&*expected, expected.chars().count()));
        }
    }
}

#[test]
fn joining_and_order_agree_with_rust() {
    let mut runtime = Runtime::default();
    for left in samples() {
        for right in samples() {
            let whole = format!("{left}{right}");
            let [a, b, expected] = [&left, &right, &whole].map(|text| runtime.heap.new_text(text));
            let joined = operators::add(&mut runtime, a, b).unwrap();
            assert!(operators::equal(&mut runtime, joined, expected).unwrap());
            assert_eq!(operators::len(&mut runtime, joined).unwrap(), whole.chars().count());
            assert_eq!(operators::compare(&mut runtime, a, b).unwrap(), Some(left.cmp(&right)));
        }
    }
}

#[test]
fn integers_become_their_digits() {
    let mut runtime = Runtime::default();
    for number in
        (0..19).flat_map(|power| [10_i64.pow(power), 10_i64.pow(power) - 1, -7 * 10_i64.pow(power) / 3])
    {
        let (text, expected) = (
            operators::str(&mut runtime, number.into()).unwrap(),
            runtime.heap.new_text(&number.to_string()),
        );
        assert!(operators::equal(&mut runtime, text, expected).unwrap(), "{number}");
    }
}

#[test]
fn a_literal_escapes_what_it_must() {
    let mut runtime = Runtime::default();
    let text = runtime.heap.new_text("é\"\\\n\u{7}");
    assert_eq!(shown(&mut runtime, text), r#""é\"\\\n\u{7}""#);
}

#[test]
fn strings_that_share_a_buffer_keep_their_own_text() {
    let (runtime, mut random) = (&mut Runtime::default(), fastrand::Rng::with_seed(1));
    let mut made: Vec<(Value, String)> =
        ["é", "xy", "0123456789"].map(|text| (runtime.heap.new_text(text), text.into())).into();
    while made.len() < 400 {
        let left = if random.u32(..8) == 0 { random.usize(..made.len()) } else { made.len() - 1 };
        let right = if random.u32(..30) == 0 { left } else { random.usize(..3) };
        let joined = operators::add(runtime, made[left].0, made[right].0).unwrap();
        made.push((joined, made[left].1.clone() + &made[right].1));
        runtime.collect(|tracer| made.iter().for_each(|&(value, _)| tracer.keep(value))).unwrap();
    }
    for (value, expected) in made {
        let text = runtime.heap.text_of(value).unwrap();
        assert_eq!((&*text, text.char_at(text.char_count() - 1)), (&*expected, expected.chars().last()));
    }
}

#[test]
fn building_a_string_takes_linear_work() {
    let runtime = &mut Runtime::default();
    let piece = runtime.heap.new_text(&"x".repeat(64));
    (0..1000).fold(piece, |text, _| operators::add(runtime, text, piece).unwrap());
    assert!(runtime.meter.used() < 2000);
}
