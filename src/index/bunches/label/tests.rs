use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::BunchRef;
use super::encode::BunchEncoder;
use super::scan::{Scan, scan, scan_portable};
use super::tail::Tail;
use crate::archive::Version;
use crate::distance::{INFINITY, Scale};
use crate::index::bunches::query::{estimate, lookup, lower_bound, tight, tight_distance};
use crate::index::entry::{CenterKey, Entry};
use crate::index::trees::{Encode, Hops};
use crate::options::{Method, Mode};
use crate::store::{Hierarchy, Kind, Profile};

const PROFILE: Profile = Profile {
    kind: Some(Kind::Bunches),
    fingerprint: 0x0403_0201,
    scale: Scale { decimals: 2 },
    method: Method::ThorupZwick,
    levels: 2,
    is_metric: true,
    holds_edges: false,
    direction: crate::graph::Direction::Undirected,
};

fn encode(hierarchy: &Hierarchy, bunch: &[Entry]) -> (Vec<u8>, Vec<u8>) {
    let mut encoder = BunchEncoder::new(PROFILE, hierarchy);
    let encoded = encoder.encode(5, Some(bunch));
    (encoded.label.to_vec(), encoded.hops.to_vec())
}

fn random_bunch(rng: &mut Xoshiro256PlusPlus, vertices: u32) -> Vec<Entry> {
    let (longest, widest) = (1u64 << rng.random_range(1..62), 1u32 << rng.random_range(0..32));
    let entry = |center| {
        let entry = Entry {
            center,
            port: rng.random_range(0..widest),
            distance: rng.random_range(0..=longest),
        };
        (center < 2 || rng.random_bool(0.9)).then_some(entry)
    };
    (0..vertices).filter_map(entry).collect()
}

/// CI also runs this under rkyv's `big_endian`, `unaligned` and `pointer_width_64` features.
#[test]
fn stored_bytes_are_fixed_whatever_rkyv_features_a_host_turns_on() {
    let hierarchy = Hierarchy::new(2, [1, 0, 1, 1, 0, 0]);
    let bunch = [(3, 2, 300), (5, 0, 0), (1, 1, 7), (2, 3, 9)]
        .map(|(center, port, distance)| Entry { center, port, distance });
    let (label, hops) = encode(&hierarchy, &bunch);
    let parts: [&[u8]; 8] = [
        &[0x75, 0x60, 0x15, 0x17, 0xB1, 0x79, 0x37, 0x9E], // the keys of 5 and 1
        &[0, 7],                                           // their distances
        &[0],                                              // the directory
        &[9, 0, 0x2C, 1],                                  // top slots 1 and 2
        &[5, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],             // pivot 0
        &[1, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0],             // pivot 1
        &[5, 0, 0, 0, 2, 0, 0, 0, 1, 0, 0, 0, 2, 0, 0, 0, 1, 2, 0],
        &[1, 2, 3, 4, 2, 0, 0, 2, 1], // the profile
    ];
    assert_eq!(label, parts.concat());
    assert_eq!(hops, [2, 0b01_00_10_11]);
}

#[test]
fn every_entry_and_hop_reads_back_at_any_alignment() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..300 {
        let vertices = rng.random_range(1..700);
        let hierarchy = Hierarchy::new(2, (0..vertices).map(|v| u8::from(v % 3 == 0)));
        let bunch = random_bunch(rng, vertices);
        let (label, hops) = encode(&hierarchy, &bunch);
        let shifted = [&vec![0; round % 16][..], &label].concat();
        let label = BunchRef::new(&shifted[round % 16..]).unwrap();
        assert_eq!(label.entries().count(), bunch.len());
        for center in 0..vertices {
            let key =
                if center % 3 == 0 { CenterKey::Top(center / 3) } else { CenterKey::Lower(center) };
            let read = label
                .get(key)
                .map(|stored| (stored.distance, Hops(&hops).port(stored.position).unwrap() as u32));
            assert_eq!(
                read,
                bunch
                    .iter()
                    .find(|entry| entry.center == center)
                    .map(|entry| (entry.distance, entry.port))
            );
        }
    }
}

#[test]
fn the_vector_scan_and_the_portable_one_agree_with_a_plain_loop() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..3000 {
        let vertices = rng.random_range(1..90);
        let hierarchy = Hierarchy::new(2, (0..vertices).map(|_| 1));
        let [ours, theirs] = [(); 2].map(|()| random_bunch(rng, vertices));
        let mut expected = Scan { sum: INFINITY, gap: 0 };
        for (a, b) in
            ours.iter().filter_map(|a| Some((a, theirs.iter().find(|b| b.center == a.center)?)))
        {
            expected.sum = expected.sum.min(a.distance + b.distance);
            expected.gap = expected.gap.max(a.distance.abs_diff(b.distance));
        }
        let (u, v) = (encode(&hierarchy, &ours).0, encode(&hierarchy, &theirs).0);
        let (u, v) = (BunchRef::new(&u).unwrap(), BunchRef::new(&v).unwrap());
        assert_eq!(
            (scan(u.top_array(), v.top_array()), scan_portable(u.top_array(), v.top_array())),
            (expected, expected)
        );
    }
}

/// Checksums keep such bytes away in practice. Here they go straight to the reader.
#[test]
fn mangled_labels_never_panic() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let hierarchy = Hierarchy::new(2, (0..40).map(|v| u8::from(v % 2 == 0)));
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..50_000 {
        let labels = [(); 2].map(|()| {
            let mut label = encode(&hierarchy, &random_bunch(rng, 40)).0;
            for _ in 0..rng.random_range(0..6) {
                let from_end =
                    rng.random_range(1..=label.len()).min(rng.random_range(1..=label.len()));
                let at = label.len() - from_end;
                label[at] = [0, 0xFF, rng.random()][rng.random_range(0..3)];
            }
            label
        });
        let [u, v] = labels.each_ref().map(|label| Tail::new(label).unwrap());
        let estimates =
            [Mode::Lookup, Mode::Tight].map(|mode| estimate(mode, &labels[0], &labels[1]));
        std::hint::black_box((estimates, u.landmark_bound(v)));
        let [Some(u), Some(v)] = labels.each_ref().map(|label| BunchRef::new(label)) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        assert_eq!(tight(&u, &v).distance, tight_distance(&u, &v));
        std::hint::black_box((
            lookup(&u, &v),
            u.entries().count(),
            Profile::of_label(u.bytes(), Version::V1).map(|profile| lower_bound(&u, &v, profile)),
        ));
    }
    assert!(accepted > 10_000 && refused > 10_000, "{accepted} accepted, {refused} refused");
}
