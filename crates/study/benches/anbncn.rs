//! Times `anbncn.aa` over three powers of ten. Equal throughput at each size means linear growth.

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use extla_source::SourceFile;
use extla_study::{Automaton, Options, Verdict};

fn anbncn(criterion: &mut Criterion) {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../examples/automata/anbncn.aa");
    let file = SourceFile::at_path(path, std::fs::read_to_string(path).unwrap());
    let mut group = criterion.benchmark_group("anbncn");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    for n in [1_000, 10_000, 100_000, 1_000_000] {
        let input = SourceFile::new("input", ["a", "b", "c"].map(|letter| letter.repeat(n)).concat());
        group.throughput(Throughput::Elements(3 * n as u64));
        group.bench_function(BenchmarkId::from_parameter(n), |bencher| {
            bencher.iter(|| {
                let verdict = Automaton::read(&file).unwrap().run(&input, Options::default()).unwrap();
                assert!(matches!(verdict, Verdict::Accepted { .. }));
            });
        });
    }
    group.finish();
}

criterion_group!(benches, anbncn);
criterion_main!(benches);
