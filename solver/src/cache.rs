//! Proofs that earlier runs found, one small file for each.
//!
//! A file's name and its contents both follow from its query, so a damaged one is simply absent. No
//! failure here is reported: the cache only saves time.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::{Digest, Proof, z3_version};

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

impl Cache {
    /// Entries are found again only under the same `settings` and versions.
    pub fn new(folder: &Path, settings: &str) -> Self {
        let (version, z3) = (env!("CARGO_PKG_VERSION"), z3_version());
        let context = format!("vcgen {version}/{GENERATION}\0Z3 {z3}\0{settings}");
        Self { folder: folder.to_owned(), context: blake3::hash(context.as_bytes()).into() }
    }

    pub fn proof(&self, query: Digest) -> Option<Proof> {
        self.holds(query, "proof").then_some(Proof(query))
    }

    pub fn add_proof(&self, proof: &Proof) {
        self.add(proof.query(), "proof");
    }

    /// A hint saves asking a query on which no verdict rests. It never stands for a proof.
    pub fn has_hint(&self, query: Digest) -> bool {
        self.holds(query, "hint")
    }

    pub fn add_hint(&self, query: Digest) {
        self.add(query, "hint");
    }

    fn entry(&self, query: Digest, kind: &str) -> (PathBuf, blake3::Hash) {
        let key = blake3::keyed_hash(&self.context, query.0.as_bytes());
        let name = blake3::keyed_hash(key.as_bytes(), kind.as_bytes());
        let digits = name.to_hex();
        let path = self.folder.join(&digits[..2]).join(&digits[2..]);
        (path, blake3::keyed_hash(key.as_bytes(), name.as_bytes()))
    }

    fn holds(&self, query: Digest, kind: &str) -> bool {
        let (path, contents) = self.entry(query, kind);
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

    fn add(&self, query: Digest, kind: &str) {
        let (path, contents) = self.entry(query, kind);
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
    let is_entry = |entry: &fs::DirEntry| {
        let name = entry.file_name();
        name.len() == 2 * blake3::OUT_LEN - 2
            && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit)
    };
    let mut entries: Vec<_> = fs::read_dir(folder)?.flatten().filter(is_entry).collect();
    if let Some(excess @ 1..) = entries.len().checked_sub(most) {
        entries.sort_by_cached_key(|entry| entry.metadata().and_then(|data| data.modified()).ok());
        entries[..excess].iter().for_each(|entry| _ = fs::remove_file(entry.path()));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_is_found_only_under_its_kind_and_settings() {
        let (folder, query) = (tempfile::tempdir().unwrap(), Digest::of(&Default::default()));
        let [cache, other] = ["a", "b"].map(|settings| Cache::new(folder.path(), settings));
        cache.add_hint(query);
        assert!(cache.has_hint(query) && cache.proof(query).is_none());
        cache.add_proof(&Proof(query));
        assert!(cache.proof(query).is_some() && other.proof(query).is_none());
    }

    #[test]
    fn a_proof_that_the_first_release_cached_is_not_believed() {
        let (folder, query) = (tempfile::tempdir().unwrap(), vcgen_logic::Query::default());
        let context =
            blake3::hash(format!("vcgen 0.1.0\0Z3 {}\0settings", z3_version()).as_bytes());
        let key = blake3::keyed_hash(context.as_bytes(), &postcard::to_stdvec(&query).unwrap());
        let name = blake3::keyed_hash(key.as_bytes(), b"proof");
        let (digits, contents) =
            (name.to_hex(), blake3::keyed_hash(key.as_bytes(), name.as_bytes()));
        let subfolder = folder.path().join(&digits[..2]);
        fs::create_dir(&subfolder).unwrap();
        fs::write(subfolder.join(&digits[2..]), contents.as_bytes()).unwrap();
        assert!(Cache::new(folder.path(), "settings").proof(Digest::of(&query)).is_none());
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
        assert_eq!(names.map(|name| folder.path().join(name).exists()), [true, false, true, true]);
    }
}
