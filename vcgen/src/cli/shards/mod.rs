//! The reports of a sharded run, and how they become one again.

mod manifest;
mod parts;

pub(super) use manifest::{Manifest, ShardFile};
pub(super) use parts::{Part, fault, join};
