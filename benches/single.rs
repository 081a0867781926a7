//! Prints the nanoseconds of a warm distance in a store of hub labels, as the median of nine means. It uses
//! only released calls, so that `benches/since` can compile it against an earlier release too.

use std::hint::black_box;
use std::time::Instant;

use distoracle::Oracle;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Some(store) = std::env::args().nth(1).filter(|store| store != "--bench") else {
        eprintln!("usage: benches/since COMMIT GRAPH...");
        return Ok(());
    };
    let oracle = Oracle::open(store)?;
    oracle.preload()?;
    let (vertices, mut state) = (oracle.vertices()?, 1u64);
    let mut vertex = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        vertices[(state >> 33) as usize % vertices.len()]
    };
    let mut rounds = Vec::new();
    for _ in 0..9 {
        let pairs: Vec<_> = (0..500_000).map(|_| (vertex(), vertex())).collect();
        let start = Instant::now();
        for &(u, v) in &pairs {
            black_box(oracle.distance(u, v)?);
        }
        rounds.push(start.elapsed().as_secs_f64() * 1e9 / pairs.len() as f64);
    }
    rounds.sort_by(f64::total_cmp);
    println!("{:.0}", rounds[rounds.len() / 2]);
    Ok(())
}
