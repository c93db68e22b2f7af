//! Proofs that earlier runs found, one small file for each.
//!
//! A file's name and its contents both follow from its key, so a damaged one is simply absent. No
//! failure here is reported: the cache only saves time.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use vcgen_logic::Query;

use crate::{Proof, z3_version};

/// Goes up with each advisory, so that nothing that a faulty build recorded is believed, even if
/// that build had this version's number.
const GENERATION: u32 = 2;

/// In each of 256 folders.
const MOST_ENTRIES_IN_A_FOLDER: usize = 200;
/// One in so many new entries looks whether its folder is full.
const PRUNING_INTERVAL: u8 = 16;
/// An entry that is used is marked as recent at most this often.
const REFRESH_INTERVAL: Duration = Duration::from_secs(24 * 60 * 60);

#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
    context: [u8; 32],
}

/// Stands for one exact query, with the versions and the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Key(blake3::Hash);

impl Cache {
    /// Entries are found again only under the same `settings` and versions.
    pub fn new(folder: &Path, settings: &str) -> Self {
        let (version, z3) = (env!("CARGO_PKG_VERSION"), z3_version());
        let context = format!("vcgen {version}/{GENERATION}\0Z3 {z3}\0{settings}");
        Self { folder: folder.to_owned(), context: blake3::hash(context.as_bytes()).into() }
    }

    /// `None` if the query cannot be encoded.
    pub fn key(&self, query: &Query) -> Option<Key> {
        Some(Key(blake3::keyed_hash(&self.context, &postcard::to_stdvec(query).ok()?)))
    }

    pub fn proof(&self, key: Key) -> Option<Proof> {
        self.holds(key, "proof").then_some(Proof(()))
    }

    pub fn add_proof(&self, key: Key, _: Proof) {
        self.add(key, "proof");
    }

    /// A hint saves asking a query on which no verdict rests. It never stands for a proof.
    pub fn has_hint(&self, key: Key) -> bool {
        self.holds(key, "hint")
    }

    pub fn add_hint(&self, key: Key) {
        self.add(key, "hint");
    }

    fn entry(&self, key: Key, kind: &str) -> (PathBuf, blake3::Hash) {
        let name = blake3::keyed_hash(key.0.as_bytes(), kind.as_bytes());
        let digits = name.to_hex();
        let path = self.folder.join(&digits[..2]).join(&digits[2..]);
        (path, blake3::keyed_hash(key.0.as_bytes(), name.as_bytes()))
    }

    fn holds(&self, key: Key, kind: &str) -> bool {
        let (path, contents) = self.entry(key, kind);
        let read = || -> io::Result<bool> {
            // Opening a pipe of that name would wait for ever.
            let metadata = fs::metadata(&path)?;
            if !metadata.is_file() || metadata.len() != blake3::OUT_LEN as u64 {
                return Ok(false);
            }
            let (mut file, mut found) = (File::open(&path)?, [0; blake3::OUT_LEN]);
            file.read_exact(&mut found)?;
            if metadata.modified()?.elapsed().is_ok_and(|age| age > REFRESH_INTERVAL) {
                let _ = file.set_modified(SystemTime::now());
            }
            Ok(contents == found)
        };
        read().unwrap_or(false)
    }

    fn add(&self, key: Key, kind: &str) {
        let (path, contents) = self.entry(key, kind);
        let Some(folder) = path.parent() else { return };
        let write = || io::Write::write_all(&mut File::create_new(&path)?, contents.as_bytes());
        let _ = write().or_else(|error| {
            match error.kind() {
                io::ErrorKind::AlreadyExists => fs::remove_file(&path)?,
                _ => fs::create_dir_all(folder)?,
            }
            write()
        });
        if contents.as_bytes()[0].is_multiple_of(PRUNING_INTERVAL) {
            let _ = prune(folder, MOST_ENTRIES_IN_A_FOLDER);
        }
    }
}

/// Removes the least recently used entries, and nothing that is not an entry.
fn prune(folder: &Path, most: usize) -> io::Result<()> {
    let is_entry = |it: &fs::DirEntry| {
        let name = it.file_name();
        name.len() == 2 * blake3::OUT_LEN - 2
            && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
    };
    let mut entries: Vec<_> = fs::read_dir(folder)?.flatten().filter(is_entry).collect();
    if let Some(excess @ 1..) = entries.len().checked_sub(most) {
        entries.sort_by_cached_key(|it| it.metadata().and_then(|it| it.modified()).ok());
        entries[..excess].iter().for_each(|it| _ = fs::remove_file(it.path()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_found_only_under_its_kind_and_settings() {
        let folder = tempfile::tempdir().unwrap();
        let [cache, other] = ["a", "b"].map(|it| Cache::new(folder.path(), it));
        let [key, other_key] = [&cache, &other].map(|it| it.key(&Query::default()).unwrap());
        cache.add_hint(key);
        assert!(cache.has_hint(key) && cache.proof(key).is_none());
        cache.add_proof(key, Proof(()));
        assert!(cache.proof(key).is_some() && other.proof(other_key).is_none());
    }

    #[test]
    fn a_proof_that_the_first_release_cached_is_not_believed() {
        let folder = tempfile::tempdir().unwrap();
        let context = format!("vcgen 0.1.0\0Z3 {}\0settings", z3_version());
        let context = blake3::hash(context.as_bytes()).into();
        let old = Cache { folder: folder.path().to_owned(), context };
        old.add_proof(old.key(&Query::default()).unwrap(), Proof(()));
        let recalls = |cache: &Cache| cache.proof(cache.key(&Query::default()).unwrap()).is_some();
        assert!(recalls(&old) && !recalls(&Cache::new(folder.path(), "settings")));
    }

    #[test]
    fn pruning_keeps_the_newest_entries_and_other_files() {
        let folder = tempfile::tempdir().unwrap();
        let names = ["a".repeat(62), "b".repeat(62), "c".repeat(62), "notes".to_owned()];
        for (name, age) in names.iter().zip([2, 3, 1, 9]) {
            let file = File::create(folder.path().join(name)).unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(age * 100)).unwrap();
        }
        prune(folder.path(), 2).unwrap();
        assert_eq!(names.map(|it| folder.path().join(it).exists()), [true, false, true, true]);
    }
}
