//! Reads grammars and writes results.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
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

/// Leaves the file either as it was or whole. One that is up to date keeps its time, so that nothing
/// is rebuilt for it.
pub fn write_if_changed(path: &Path, text: &str) -> io::Result<()> {
    static WRITES: AtomicUsize = AtomicUsize::new(0);
    // Renaming would replace a link or a device instead of writing to it.
    let path = &fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return fs::write(path, text);
    } else if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    let draft = path.with_file_name(format!(
        ".ll1-{}-{}",
        std::process::id(),
        WRITES.fetch_add(1, Ordering::Relaxed)
    ));
    fs::write(&draft, text)
        .and_then(|()| {
            existing.map_or(Ok(()), |file| {
                fs::set_permissions(&draft, file.permissions())
            })
        })
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| drop(fs::remove_file(&draft)))
}
