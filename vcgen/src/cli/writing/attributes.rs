//! Gives a file's replacement the owner, group, extended attributes and mode of the original.

use std::fs::{File, Metadata};
use std::io;
use std::os::unix::fs::{MetadataExt, fchown};
use std::path::Path;

use rustix::fs::{XattrFlags, flistxattr, fremovexattr, fsetxattr, getxattr, listxattr};

/// Linux's limit on one value, and on a file's list of names.
const MAX_ATTRIBUTE_BYTES: usize = 64 << 10;

pub(super) fn copy(original: &Path, metadata: &Metadata, draft: &File) -> io::Result<()> {
    let fresh = draft.metadata()?;
    if (fresh.uid(), fresh.gid()) != (metadata.uid(), metadata.gid()) {
        fchown(draft, Some(metadata.uid()), Some(metadata.gid()))
            .map_err(|_| io::Error::other("its owner and group could not be kept"))?;
    }
    copy_extended(original, draft);
    // Last, since a change of owner clears the set-ID bits.
    draft.set_permissions(metadata.permissions())
}

/// As far as the system allows: some file systems have none, and some are not a user's to set.
fn copy_extended(original: &Path, draft: &File) {
    let (mut list, mut value) = (vec![0; MAX_ATTRIBUTE_BYTES], vec![0; MAX_ATTRIBUTE_BYTES]);
    // The draft may have inherited an access list from its folder.
    let length = flistxattr(draft, &mut list[..]).unwrap_or(0);
    names(&list[..length]).for_each(|name| _ = fremovexattr(draft, name));
    let length = listxattr(original, &mut list[..]).unwrap_or(0);
    for name in names(&list[..length]) {
        if let Ok(length) = getxattr(original, name, &mut value[..]) {
            _ = fsetxattr(draft, name, &value[..length], XattrFlags::empty());
        }
    }
}

fn names(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    list.split(|&byte| byte == 0).filter(|name| !name.is_empty())
}
