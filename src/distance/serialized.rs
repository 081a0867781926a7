//! serde for distances and guarantees.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Bound, Distance, Guarantee, Weight};

/// A distance in a format for people.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Written {
    Whole(u64),
    Float(f64),
    Text(String),
}

/// In JSON and the like it is a number, or text if a float would lose a digit. In binary formats it
/// is always text.
impl Serialize for Distance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Not every parser reads a longer float back to the bit.
        let is_short =
            self.decimals() <= 22 && self.units_at(self.decimals()) < Some(10u64.pow(15));
        match self.to_u64() {
            _ if !serializer.is_human_readable() => Written::Text(self.to_string()),
            Some(whole) => Written::Whole(whole),
            None if is_short => Written::Float(self.to_f64()),
            None => Written::Text(self.to_string()),
        }
        .serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Distance {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = if deserializer.is_human_readable() {
            Written::deserialize(deserializer)?
        } else {
            Written::Text(String::deserialize(deserializer)?)
        };
        match written {
            Written::Whole(whole) => whole.to_distance(),
            Written::Float(float) => float.to_distance(),
            Written::Text(text) => text.to_distance(),
        }
        .map_err(D::Error::custom)
    }
}

/// As the formula that it prints.
impl Serialize for Guarantee {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Guarantee {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        // There are so few that each can be tried.
        let linear = (1..64).map(Self::stretch).chain([Self::TWO_ONE]);
        let others = (2..=32)
            .flat_map(|k| [Bound::Balls { k }, Bound::Clusters { k }, Bound::Emulator { k }]);
        let found = linear.chain(others.map(Self)).find(|guarantee| guarantee.to_string() == text);
        found.ok_or_else(|| D::Error::custom(format!("{text:?} is no guarantee")))
    }
}
