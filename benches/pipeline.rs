//! Times each stage from text to result. Run it with `cargo bench`.

use std::sync::Arc;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use extla::{Engine, Host, Session};
use extla_source::SourceFile;
use extla_syntax::ReadOptions;

const REPEATS: usize = 500;

/// Only core syntax, so nothing is expanded.
const CORE_FUNCTION: &str = "BLOCK FUNCTION grow(limit, by)
  VAR size := NUMBER
  again: IF size < limit THEN BLOCK LET size := size + multiply(by, 3); GOTO again ENDBLOCK
  RETURN IF modulo(size, 2) = 1 THEN 2 ELSE 1
ENDFUNCTION LET total := total + grow(0, 1) ENDBLOCK
";
const PRELUDE_FUNCTION: &str = include_str!("text/function.xl");
const RULE: &str = "DEFINE ruleNUMBER: NEW command AS RAISENUMBER v BY e WHERE v IS name, e IS expr
  MEANING LET v := v + e ENDDEFINE
";

/// Programs, each with a size that the tree-walker can bear.
const PROGRAMS: &[(&str, &str, u32)] = &[
    ("fib", include_str!("programs/fib.xl"), 20),
    ("mandelbrot", include_str!("programs/mandelbrot.xl"), 30),
    ("quicksort", include_str!("programs/quicksort.xl"), 3000),
    ("search_tree", include_str!("programs/search_tree.xl"), 2000),
    ("strings", include_str!("programs/strings.xl"), 500),
    ("closures", include_str!("programs/closures.xl"), 10_000),
];

fn repeated(text: &str) -> Arc<SourceFile> {
    let copies: String = (0..REPEATS).map(|number| text.replace("NUMBER", &number.to_string())).collect();
    SourceFile::new("bench.xl", format!("VAR total := 0\n{copies}"))
}

fn reading(criterion: &mut Criterion) {
    criterion.bench_function("start", |bencher| bencher.iter(|| Session::new().run("2 * 3").unwrap()));
    let mut group = criterion.benchmark_group("read");
    group.throughput(Throughput::Elements(REPEATS as u64));
    let options = ReadOptions { prelude: true, language: None, recover: false, record_tokens: false };
    for (name, text) in
        [("recognise", CORE_FUNCTION), ("recognise and expand", PRELUDE_FUNCTION), ("install a rule", RULE)]
    {
        let file = repeated(text);
        let read = |session: &mut Session| {
            let program = session.with_reader(|reader, _| reader.read_program(&file, &options));
            assert!(program.diagnostics.is_empty());
            program
        };
        group.bench_function(name, |bencher| {
            bencher.iter_batched_ref(Session::new, read, BatchSize::LargeInput)
        });
    }
}

fn compiling(criterion: &mut Criterion) {
    let file = repeated(PRELUDE_FUNCTION);
    let load = || {
        let mut session = Session::new();
        let program = session.load(&file, None).unwrap();
        (session, program)
    };
    let mut group = criterion.benchmark_group("compile");
    group.throughput(Throughput::Elements(REPEATS as u64));
    // Each function is compiled at its one call, which then runs five instructions.
    group.bench_function("functions", |bencher| {
        bencher.iter_batched_ref(
            load,
            |(session, program)| session.run_program(program).unwrap(),
            BatchSize::LargeInput,
        );
    });
}

/// Gives a program its size, and drops its output.
struct WithSize(u32);

impl Host for WithSize {
    fn write_output(&mut self, _: &str) -> std::io::Result<()> {
        Ok(())
    }

    fn arguments(&self) -> Vec<String> {
        vec![self.0.to_string()]
    }
}

fn running(criterion: &mut Criterion) {
    for (engine_name, engine) in [("vm", Engine::Vm), ("tree", Engine::Tree)] {
        let mut group = criterion.benchmark_group(engine_name);
        for &(name, text, size) in PROGRAMS {
            let load = || {
                let mut session = Session::builder().engine(engine).host(WithSize(size)).build();
                let program = session.load(&SourceFile::new(name, text), None).unwrap();
                (session, program)
            };
            group.bench_function(name, |bencher| {
                bencher.iter_batched_ref(
                    load,
                    |(session, program)| session.run_program(program).unwrap(),
                    BatchSize::LargeInput,
                );
            });
        }
    }
}

criterion_group!(benches, reading, compiling, running);
criterion_main!(benches);
