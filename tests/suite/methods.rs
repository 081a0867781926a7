//! The other oracles and choices of centers: each one's own bound, and its size.

use distoracle::{Builder, Centers, Changes, Method, Oracle, Outcome, RebuildReason};
use rand::RngExt;

use crate::model::{Model, ONE, Weights, name, number, rng, stretch, thousandths};
use crate::support::{Scratch, assert_mentions, in_memory};

/// Random graphs, and then graphs whose short cycles are few.
pub(crate) fn graphs(
    count: u64,
    most: usize,
    weights: fn(u64) -> Weights,
) -> impl Iterator<Item = (u64, Model)> {
    let random = (0..count).map(move |seed| Model::random(&mut rng(seed), most, weights(seed)));
    (0..).zip(random.chain([
        Model::petersen(),
        Model::projective_plane(3),
        Model::projective_plane(5),
    ]))
}

/// A method's bound at k = 3.
pub(crate) fn bound_of(method: Method) -> impl Fn(u64) -> u64 + Copy {
    move |d| match method {
        Method::Stretch2 => 2 * d,
        Method::Stretch21 => 2 * d + ONE,
        Method::HubLabels | Method::Auto | Method::Search => d,
        _ => 5 * d,
    }
}

fn check_everywhere(model: &Model, builder: Builder, bound: impl Fn(u64) -> u64) {
    let scratch = Scratch::new();
    scratch.build(builder, model).pack(scratch.path("pack")).unwrap();
    let packed = Oracle::open(scratch.path("pack")).unwrap();
    model.check(&packed, bound);
    packed.verify().unwrap();
}

#[test]
fn baswana_sen_is_within_2k_minus_1() {
    for (seed, model) in graphs(120, 60, |_| Weights::Unit) {
        let (k, centers) = (2 + seed as u32 % 3, Centers::ALL[seed as usize % 4]);
        check_everywhere(
            &model,
            Builder::new().method(Method::BaswanaSen).k(k).centers(centers).seed(seed),
            stretch(k),
        );
    }
}

#[test]
fn stretch_2_is_within_2d() {
    for (seed, model) in graphs(80, 90, Weights::for_seed) {
        check_everywhere(&model, Builder::new().method(Method::Stretch2).seed(seed), |d| 2 * d);
    }
}

#[test]
fn stretch_2_1_is_within_2d_plus_1() {
    for (seed, model) in graphs(80, 90, |_| Weights::Unit) {
        check_everywhere(&model, Builder::new().method(Method::Stretch21).seed(seed), |d| {
            2 * d + ONE
        });
    }
}

#[test]
fn sizes_are_within_the_papers() {
    let entries =
        |builder: Builder, model: &Model| in_memory(builder, model).info().label_entries as f64;
    let dense = Model::dense(&mut rng(1), 600, 0.3);
    for k in [2, 3] {
        let papers = f64::from(k) * 600f64.powf(1.0 + 1.0 / f64::from(k));
        assert!(
            entries(
                Builder::new().method(Method::BaswanaSen).centers(Centers::Uniform).k(k),
                &dense
            ) <= papers
        );
    }
    // The theorems' constants allow the whole matrix at any size a test can afford, so these
    // sizes are held to the theorems' growth with a constant of 1.
    for model in [Model::grid(60), Model::dense(&mut rng(2), 3000, 0.002)] {
        let (n, m) = (model.vertices.len() as f64, model.edges.len() as f64);
        let logarithm = n.log2().powf(2.0 / 3.0);
        for (method, papers) in [
            (Method::Stretch2, n.powf(4.0 / 3.0) * m.cbrt() * logarithm),
            (Method::Stretch21, n.powf(5.0 / 3.0) * logarithm),
        ] {
            assert!(papers < 0.6 * n * n);
            assert!(entries(Builder::new().method(method), &model) <= papers, "{method}");
        }
    }
}

#[test]
fn whp_and_deterministic_centers_bound_the_largest_label() {
    let mut weighted = Model::dense(&mut rng(3), 700, 0.2);
    weighted.edges.iter_mut().for_each(|(&(u, v), weight)| *weight = (u * v % 997 + 1) as u64);
    for model in [Model::grid(45), weighted] {
        let n = model.vertices.len() as f64;
        for (k, centers) in [
            (2, Centers::Whp),
            (3, Centers::Whp),
            (2, Centers::Deterministic),
            (3, Centers::Deterministic),
        ] {
            let oracle = in_memory(Builder::new().k(k).centers(centers), &model);
            let largest = model
                .vertices
                .iter()
                .map(|&v| oracle.trees_of(name(v)).unwrap().len())
                .max()
                .unwrap();
            // Theorem 3.7. Lemma 3.5 has the same form with a constant of 20; we hold it to k + 2.
            let constant = f64::from(if centers == Centers::Whp { k + 2 } else { k });
            let bound = constant
                * n.powf(1.0 / f64::from(k))
                * (n.ln() + 1.0).powf(1.0 - 1.0 / f64::from(k));
            assert!(
                largest as f64 <= bound && bound < n,
                "{centers}, k = {k}: {largest} against {bound}"
            );
        }
    }
}

#[test]
fn deterministic_centers_ignore_the_seed() {
    let [one, other] = [1, 2].map(|seed| {
        Scratch::new()
            .build(Builder::new().centers(Centers::Deterministic).seed(seed), &Model::grid(20))
            .label("v77")
            .unwrap()
    });
    assert_eq!(one, other);
}

#[test]
fn the_other_methods_update_by_rebuilding() {
    for method in [Method::BaswanaSen, Method::Stretch2, Method::Stretch21] {
        let (scratch, rng, mut model) = (Scratch::new(), &mut rng(5), Model::grid(7));
        let oracle = scratch.build(Builder::new().method(method), &model);
        for _ in 0..8 {
            let outcome = oracle.update(&model.change(rng, Weights::Unit)).unwrap().outcome;
            assert!(
                [Outcome::Rebuilt(RebuildReason::Method), Outcome::Unchanged].contains(&outcome)
            );
            model.check(&oracle, bound_of(method));
            oracle.verify().unwrap();
        }
    }
}

#[test]
fn methods_for_unweighted_graphs_refuse_weights() {
    let (scratch, mut weighted) = (Scratch::new(), Model::grid(3));
    weighted.set(0, 1, 2 * ONE);
    for method in [Method::BaswanaSen, Method::Stretch21] {
        let builder = Builder::new().method(method);
        assert_mentions(
            builder.build(&weighted.graph(), scratch.path("other")).unwrap_err(),
            &["--unweighted"],
        );
        let oracle = scratch.build(builder, &Model::grid(3));
        assert_mentions(
            oracle.update(Changes::new().set("v0", "v1", 2)).unwrap_err(),
            &["line 1", "--unweighted"],
        );
        assert_mentions(oracle.update_to(&weighted.graph()).unwrap_err(), &["--unweighted"]);
    }
    assert_mentions(
        Builder::new().method(Method::BaswanaSen).k(1).check(scratch.path("other")).unwrap_err(),
        &["2 or more"],
    );
}

/// Large enough for searches that share a pass, in more than one; with a long tail, small
/// components, and for the weighted ones, edges of no length and edges that no path uses.
#[test]
fn small_worlds_have_the_bunches_of_plain_searches() {
    for seed in 0..12 {
        let (scratch, rng, weights) =
            (Scratch::new(), &mut rng(seed), Weights::for_seed(seed / 2 * (seed % 2)));
        let mut model = Model::unweighted((330..345).map(|v| (v - 1, v)).chain([(350, 351)]));
        for v in 1..330 {
            (0..3).for_each(|_| {
                model.set(
                    v,
                    rng.random_range(0..v).min(rng.random_range(0..v)) / 2,
                    weights.draw(rng),
                )
            });
        }
        let (k, truth) = (1 + seed as u32 / 2 % 3, model.distances());
        let oracle = scratch.build(Builder::new().k(k).seed(seed), &model);
        oracle.verify().unwrap();
        for &v in &model.vertices {
            let links = oracle.trees_of(name(v)).unwrap();
            for link in &links {
                let center = number(&oracle.name(link.center).unwrap());
                assert_eq!(Some(thousandths(link.depth)), truth[v][center]);
            }
            assert!(k > 1 || links.len() == truth[v].iter().flatten().count());
        }
        for (u, v) in model.pairs().step_by(7) {
            let walked = model.walk(&oracle, u, v);
            assert!(truth[u][v] <= walked && walked <= truth[u][v].map(stretch(k)), "{u} to {v}");
        }
    }
}
