//! The collector, maps, and structures that are deep, shared or cyclic.

use extla_runtime::{Limits, List, Runtime, Style, Value, operators};

use crate::{number, shown};

fn nested(runtime: &mut Runtime, depth: usize, width: usize) -> Value {
    (0..depth).fold(Value::NIL, |inner, _| runtime.heap.new_list(vec![inner; width]))
}

fn cycle(runtime: &mut Runtime, item: i64) -> Value {
    let list = runtime.heap.new_list_from(&[]);
    runtime.heap.change_list(list.as_list().unwrap(), |items| items.extend([list, item.into()]));
    list
}

#[test]
fn cycles_are_freed_and_rooted_values_are_not() {
    let runtime = &mut Runtime::default();
    let (kept, _garbage) = (cycle(runtime, 1), cycle(runtime, 2));
    let handle = runtime.heap.root(kept);
    runtime.collect(|_| {}).unwrap();
    assert_eq!(shown(runtime, handle.get()), "[[...], 1]");
    drop(handle);
    runtime.collect(|_| {}).unwrap();
    assert_eq!(runtime.heap.live_bytes(), 0);
}

#[test]
fn a_list_changes_at_either_end_as_a_vector_does() {
    let (mut list, mut model) = (List::default(), Vec::new());
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..20_000_i64 {
        let is_growing = model.is_empty() || random.bool() || round / 200 % 2 == 0 && model.len() < 100;
        let last = model.len() - usize::from(!is_growing);
        let anywhere = random.usize(..=last);
        let index = random.choice([0, 0, anywhere, last]).unwrap();
        if is_growing && round / 200 % 4 != 3 || model.is_empty() {
            list.insert(index, round.into());
            model.insert(index, round);
        } else if index < model.len() {
            assert_eq!(list.remove(index).as_integer(), Some(model.remove(index)));
        } else {
            assert_eq!(list.pop().and_then(Value::as_integer), model.pop());
        }
        assert!(list.iter().filter_map(|item| item.as_integer()).eq(model.iter().copied()));
        assert_eq!(list.item_mut(index).and_then(|item| item.as_integer()), model.get(index).copied());
        assert!(list.item_mut(usize::MAX).is_none() && list.item_mut(model.len()).is_none());
    }
}

#[test]
fn deep_lists_take_no_native_stack() {
    const DEPTH: usize = 100_000;
    let runtime = &mut Runtime::default();
    let (a, b) = (nested(runtime, DEPTH, 1), nested(runtime, DEPTH, 1));
    runtime.collect(|tracer| tracer.keep_all(&[a, b])).unwrap();
    assert!(operators::equal(runtime, a, b).unwrap());
    assert!(operators::at_most(runtime, a, b).unwrap());
    assert_eq!(shown(runtime, a).len(), 2 * DEPTH + "NIL".len());
}

#[test]
fn comparing_cyclic_or_much_shared_lists_ends() {
    let runtime = &mut Runtime::default();
    let [one, also_one, two] = [1, 1, 2].map(|item| cycle(runtime, item));
    assert!(operators::equal(runtime, one, also_one).unwrap());
    assert!(!operators::equal(runtime, one, two).unwrap());
    assert!(operators::less(runtime, one, two).unwrap());
    let (a, b) = (nested(runtime, 100, 2), nested(runtime, 100, 2));
    assert!(operators::equal(runtime, a, b).unwrap());
}

#[test]
fn printing_a_much_shared_list_stops_at_a_limit() {
    let runtime = &mut Runtime::default();
    runtime.set_limits(Limits { memory: 1 << 16, ..Limits::default() });
    let value = nested(runtime, 100, 2);
    assert!(!runtime.display(value, Style::Plain).unwrap_err().is_catchable());
}

#[test]
fn equal_keys_are_one_key_in_small_and_large_maps() {
    for (padding, first) in [(0, 0), (20, 8), (20, 1000)] {
        let runtime = &mut Runtime::default();
        let padding: Vec<Value> = (0..2 * padding).map(|key| Value::integer(first + key)).collect();
        let long = |runtime: &mut Runtime| runtime.heap.new_text("more than eight bytes");
        let pairs = [
            (Value::TRUE, Value::integer(1)),
            (Value::float(-0.0), Value::FALSE),
            (Value::integer(7), Value::float(7.0)),
            (number(runtime, "18446744073709551616"), number(runtime, "18446744073709551616.0")),
            (long(runtime), long(runtime)),
        ];
        for (a, b) in pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]) {
            let map = operators::new_map(runtime, &padding).unwrap();
            operators::set_index(runtime, map, a, Value::NIL).unwrap();
            operators::set_index(runtime, map, b, Value::TRUE).unwrap();
            assert_eq!(operators::len(runtime, map).unwrap(), padding.len() / 2 + 1);
            assert!(operators::index(runtime, map, a).unwrap().is(Value::TRUE));
        }
    }
    assert_eq!(operators::key(f64::NAN.into()).unwrap_err().code().0, "bad-key");
}

#[test]
fn a_map_keeps_its_order_through_insertions_and_removals() {
    let heap = &mut Runtime::default().heap;
    let (map, mut model, mut random) = (heap.new_map(), Vec::new(), fastrand::Rng::with_seed(1));
    for round in 0..4000 {
        // Some keys are dense, some are sparse, and some are negative.
        let number = random.i64(-3..20) * random.choice([1, 1, 1, 7, 1000]).unwrap();
        let position = model.iter().position(|&key| key == number);
        let as_float = operators::key((number as f64).into()).unwrap();
        let key = operators::key(number.into()).unwrap();
        assert_eq!([key, as_float].map(|key| heap.map_get(map, key).is_some()), [position.is_some(); 2]);
        assert!(position.is_some() || heap.map_value_at_a_glance(map.into(), number.into()).is_none());
        // It grows and shrinks by turns, past the size at which it gets a table.
        if random.u32(..10) < if round / 200 % 2 == 0 { 1 } else { 9 } {
            assert_eq!(heap.map_remove(map, key).is_some(), position.map(|at| model.remove(at)).is_some());
        } else {
            heap.map_insert(map, key, Value::NIL);
            model.extend(position.is_none().then_some(number));
        }
        assert_eq!(heap.map(map).keys().filter_map(Value::as_integer).collect::<Vec<_>>(), model);
        assert_eq!(heap.map(map).len(), model.len());
    }
}

#[test]
fn the_step_limit_is_exact() {
    let runtime = &mut Runtime::default();
    runtime.set_limits(Limits { steps: Some(10_000), ..Limits::default() });
    assert_eq!((0..20_000).take_while(|_| runtime.meter.spend(1).is_ok()).count(), 10_000);
}

#[test]
fn a_map_of_consecutive_integers_is_like_any_other() {
    let heap = &mut Runtime::default().heap;
    let key = |number: f64| operators::key(number.into()).unwrap();
    for (removed, added) in [(14, 14), (14, 15), (0, 0), (-5, 15), (99, -6)] {
        let map = heap.new_map();
        let mut model: Vec<i64> = (-5..15).collect();
        model
            .iter()
            .for_each(|&number| heap.map_insert(map, operators::key(number.into()).unwrap(), number.into()));
        heap.map_remove(map, key(removed as f64));
        heap.map_insert(map, operators::key(added.into()).unwrap(), added.into());
        model.retain(|&number| number != removed);
        model.push(added);
        assert_eq!(heap.map(map).keys().filter_map(Value::as_integer).collect::<Vec<_>>(), model);
        for number in -8..18 {
            let found = heap.map_get(map, key(number as f64)).and_then(Value::as_integer);
            assert_eq!(found, model.contains(&number).then_some(number));
        }
        assert!(heap.map_get(map, key(0.5)).is_none());
    }
}
