use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IteratorRandom;
use rand::{RngExt, SeedableRng};

use super::label::{HubEncoder, HubRef, hub_label_len};
use crate::distance::{INFINITY, Scale};
use crate::index::entry::{CenterKey, HubEntry, Rank, StoredEntry};
use crate::index::hubs::query::{best_hub, distance};
use crate::options::Method;
use crate::store::{Kind, Profile};

const PROFILE: Profile = Profile {
    kind: Some(Kind::Hubs),
    fingerprint: 0x0403_0201,
    scale: Scale { decimals: 2 },
    method: Method::HubLabels,
    levels: 1,
    is_metric: true,
    holds_edges: false,
    direction: crate::graph::Direction::Undirected,
};

fn encode(hubs: &BTreeMap<Rank, u64>, shift: usize) -> Vec<u8> {
    let hubs: Vec<HubEntry> =
        hubs.iter().map(|(&rank, &distance)| HubEntry { rank, distance }).collect();
    let mut bytes = vec![0; shift];
    HubEncoder::new(PROFILE).append(5, Some(&hubs), &mut bytes);
    bytes
}

/// Ranks crowd around the edges of the tiers, and distances look like ranks, since a block of keys
/// is read together with what follows it.
fn random_hubs(rng: &mut Xoshiro256PlusPlus) -> BTreeMap<Rank, u64> {
    let longest = [255, 400, 66_000, 1 << 62][rng.random_range(0..4)];
    let mut hubs = BTreeMap::new();
    for ranks in [0..256, 250..400, 65_480..65_600, 0..u32::MAX] {
        let most = [1, 6, 40, 150][rng.random_range(0..4)];
        for _ in 0..rng.random_range(0..most) {
            hubs.insert(rng.random_range(ranks.clone()), longest - rng.random_range(0..255));
        }
    }
    hubs
}

/// CI also runs this under rkyv's `big_endian`, `unaligned` and `pointer_width_64` features.
#[test]
fn stored_bytes_are_fixed_whatever_rkyv_features_a_host_turns_on() {
    let hubs = BTreeMap::from([(1, 300), (65, 9), (0x102, 7), (0x1_0203, 0)]);
    let parts: [&[u8]; 13] = [
        &[2, 1],                               // the short key
        &[3, 2, 1, 0],                         // the long key
        &[7, 0],                               // their distances
        &[0x2C, 1, 9, 0],                      // the top hubs' distances
        &[0xF4, 0xFF, 0xFF, 0xFF, 1, 0, 0, 0], // 12 bytes back, 1 long
        &[0xEE, 0xFF, 0xFF, 0xFF, 1, 0, 0, 0],
        &[0, 0xE9, 0xFF, 0xFF, 0xFF, 2, 0, 0, 0], // one byte wide
        &[2, 0, 0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0, 0, 0], // the bitmap
        &[0; 16],
        &[1, 0xC2, 0xFF, 0xFF, 0xFF, 2, 0, 0, 0], // two bytes wide
        &[7, 0],                                  // the reach
        &[5, 0, 0, 0, 0],                         // the vertex, not removed
        &[1, 2, 3, 4, 2, 0, 4, 1, 1],             // the profile
    ];
    assert_eq!(encode(&hubs, 0), parts.concat());
}

#[test]
fn every_hub_reads_back_at_any_alignment() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
    for round in 0..400 {
        let hubs = random_hubs(rng);
        let bytes = encode(&hubs, round % 16);
        let label = HubRef::new(&bytes[round % 16..]).unwrap();
        let listed: Vec<_> =
            hubs.iter().map(|(&rank, &distance)| HubEntry { rank, distance }).collect();
        assert_eq!(hub_label_len(&listed), label.bytes().len());
        let read = |stored: StoredEntry| (stored.center, stored.position, stored.distance);
        let expected: Vec<_> = (0..)
            .zip(&hubs)
            .map(|(position, (&rank, &far))| (CenterKey::Hub(rank), position, far))
            .collect();
        assert_eq!(label.entries().into_iter().map(read).collect::<Vec<_>>(), expected);
        for rank in hubs.keys().flat_map(|&rank| [rank, rank + 1]) {
            let entry = expected.iter().find(|entry| entry.0 == CenterKey::Hub(rank));
            assert_eq!(label.get(rank).map(read).as_ref(), entry);
        }
    }
}

#[test]
fn the_vector_intersection_and_the_portable_one_agree_with_a_plain_loop() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(2);
    for _ in 0..20_000 {
        // The two vertices lie on a line, and each hub beside it, so the distances are a metric.
        let length = 3u64 << [4, 7, 15, 40, 59][rng.random_range(0..5)];
        let ranks = [(); 2].map(|()| random_hubs(rng));
        let ends = [(); 2].map(|()| rng.random_range(0..length));
        // Any shared hub, in any tier, is sometimes the best.
        let best = ranks[0].keys().copied().filter(|rank| ranks[1].contains_key(rank)).choose(rng);
        let (salt, reach) = (rng.random::<u64>(), length >> rng.random_range(0..4));
        let [ours, theirs] = [0, 1].map(|side| {
            let far =
                |rank: Rank| match (u64::from(rank) ^ salt).wrapping_mul(0x9E37_79B9_7F4A_7C15) {
                    _ if Some(rank) == best => ends[side].abs_diff(ends[0].midpoint(ends[1])),
                    hash => ends[side].abs_diff((hash >> 1) % length) + 1,
                };
            let hubs = ranks[side].keys().map(|&rank| (rank, far(rank)));
            hubs.filter(|&(rank, far)| rank < 256 || far <= reach).collect::<BTreeMap<_, _>>()
        });
        let both = || ours.iter().filter_map(|(&rank, a)| Some((a + theirs.get(&rank)?, rank)));
        let labels = [encode(&ours, 0), encode(&theirs, 0)];
        let [u, v] = labels.each_ref().map(|bytes| HubRef::new(bytes).unwrap());
        let ((least, rank), route) = (both().min().unwrap_or((INFINITY, 0)), best_hub(&u, &v));
        assert_eq!(
            (distance(&u, &v), route.distance, route.center),
            (least, least, CenterKey::Hub(rank))
        );
    }
}

/// Checksums keep such bytes away in practice. Here they go straight to rkyv and the reader.
#[test]
fn mangled_labels_never_panic() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(3);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..30_000 {
        let labels = [(); 2].map(|()| {
            let mut label = encode(&random_hubs(rng), 0);
            for _ in 0..rng.random_range(0..4) {
                let at = label.len() - rng.random_range(1..=label.len().min(120));
                label[at] = [0, label[at].wrapping_sub(1), rng.random()][rng.random_range(0..3)];
            }
            label
        });
        let [Some(u), Some(v)] = labels.each_ref().map(|label| HubRef::new(label)) else {
            refused += 1;
            continue;
        };
        accepted += 1;
        std::hint::black_box((distance(&u, &v), best_hub(&u, &v)));
        std::hint::black_box((u.entries(), [7, 300, 65_590].map(|rank| u.get(rank))));
    }
    assert!(accepted > 5000 && refused > 5000, "{accepted} accepted, {refused} refused");
}
