//! Checks a program again after an edit, with no access to its files.

use crate::{Checked, FileId, Includes, Input, SourceFile, Sources, check};

struct Edited<'a> {
    sources: &'a Sources,
    file: FileId,
    text: String,
}

impl Edited<'_> {
    fn input(&self, id: FileId) -> Input {
        let file = &self.sources[id];
        let text = if id == self.file { &self.text } else { file.text() };
        Input { name: file.name.clone(), identity: file.identity.clone(), bytes: text.into() }
    }
}

impl Includes for Edited<'_> {
    fn read(&self, from: &SourceFile, path: &str) -> Result<Input, String> {
        let includers = self.sources.files().filter(|(_, file)| file.identity == from.identity);
        let known = includers.flat_map(|(_, file)| &file.included).find(|(known, _)| known == path);
        known
            .map(|&(_, id)| self.input(id))
            .ok_or_else(|| "the program did not include it".to_owned())
    }
}

/// The same program with one file's text replaced. Files keep their ids if the includes stay.
pub fn recheck(sources: &Sources, file: FileId, text: String) -> Checked {
    let edited = Edited { sources, file, text };
    check(edited.input(FileId::ROOT), &edited)
}
