//! serde_json, told to keep nothing.

use serde_core::de::IgnoredAny;

pub fn recognise(text: &str) -> serde_json::Result<()> {
    serde_json::from_str(text).map(|IgnoredAny| ())
}
