//! The reports of a sharded run, and how they become one again.

mod join;
mod manifest;

pub(super) use join::{ShardReport, incompleteness, join};
pub(super) use manifest::{Manifest, ShardFile};
