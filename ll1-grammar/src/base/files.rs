//! Reads grammars and writes results.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf, Prefix};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::limits;

/// Reads no more than it takes to see that a file is past the limit.
pub fn read_grammar(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?
        .take(limits::FILE_SIZE as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The same for a file that a grammar names. A pipe or a device could keep the reader waiting for ever.
pub fn read_included(path: &Path) -> io::Result<Vec<u8>> {
    if fs::metadata(path)?.is_file() {
        read_grammar(path)
    } else {
        Err(io::Error::other("it is not a plain file"))
    }
}

/// What all spellings of a file's path have in common. The file need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let real = path.canonicalize().ok().or_else(in_real_folder);
    real.unwrap_or_else(|| path.into())
}

/// Leaves the file either as it was or whole. One that is up to date keeps its time, so that nothing
/// is rebuilt for it. A device or a pipe cannot be replaced, and is simply written to.
pub fn write_if_changed(path: &Path, text: impl AsRef<[u8]>) -> io::Result<()> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    let text = text.as_ref();
    let Some(path) = &replaceable_file(path) else {
        return write_to_stream(path, text);
    };
    let existing = fs::metadata(path).ok();
    if fs::read(path).is_ok_and(|old| old == text) {
        return Ok(());
    }
    if let Some(file) = &existing {
        // Renaming asks only the folder for permission.
        if file.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        File::options().write(true).open(path)?;
    }
    let draft = path.with_file_name(format!(
        ".ll1-{}-{}",
        std::process::id(),
        WRITES.fetch_add(1, Ordering::Relaxed)
    ));
    let written = fs::write(&draft, text).and_then(|()| match &existing {
        None => fs::rename(&draft, path),
        Some(file) if can_stand_for(&draft, file) => {
            fs::set_permissions(&draft, file.permissions()).and_then(|()| fs::rename(&draft, path))
        }
        // The draft has at least shown that there is room.
        Some(_) => fs::remove_file(&draft).and_then(|()| fs::write(path, text)),
    });
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}

/// Gives a draft the owner of a file. Tells whether that worked, and the file has no other hard link.
#[cfg(unix)]
fn can_stand_for(draft: &Path, file: &fs::Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, chown};
    file.nlink() == 1 && chown(draft, Some(file.uid()), Some(file.gid())).is_ok()
}

#[cfg(not(unix))]
fn can_stand_for(_: &Path, _: &fs::Metadata) -> bool {
    true
}

/// What writing to `path` would replace.
#[cfg(feature = "workbench")]
pub fn replaced_text(path: &Path) -> Option<Vec<u8>> {
    fs::read(replaceable_file(path)?).ok()
}

/// Where the links from `path` lead, if that is a plain file or nothing yet. Renaming a draft to a link
/// would replace the link.
fn replaceable_file(path: &Path) -> Option<PathBuf> {
    /// As in Linux. Opening a path with more reports the loop.
    const MAX_LINKS: usize = 40;
    let mut path = std::path::absolute(path).ok()?;
    for _ in 0..MAX_LINKS {
        if is_stream(&path) {
            return None;
        }
        match fs::read_link(&path) {
            Ok(target) => path = path.parent()?.join(target),
            Err(_) if fs::metadata(&path).is_ok_and(|file| !file.is_file()) => return None,
            Err(_) => return Some(path),
        }
    }
    None
}

/// Whether an absolute path names a stream, though its metadata may not say so: a Windows device such as
/// `NUL`, or an open descriptor such as `/dev/fd/1`, which the shell may have sent to a plain file.
fn is_stream(path: &Path) -> bool {
    if let Some(Component::Prefix(prefix)) = path.components().next() {
        return matches!(prefix.kind(), Prefix::DeviceNS(_));
    }
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.is_some_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

fn write_to_stream(path: &Path, text: &[u8]) -> io::Result<()> {
    // Appending keeps what `>>` is to keep.
    let mut stream = File::options().append(true).open(path)?;
    match stream.write_all(text) {
        // The reader has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result,
    }
}
