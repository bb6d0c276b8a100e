//! Between `file:` URIs and paths.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use url::Url;

/// A document that is no file, such as `untitled:1`, gets its URI for a path, where no file is.
pub fn to_path(Uri(uri): &Uri) -> PathBuf {
    let url = Url::parse(uri).ok().filter(|url| url.scheme() == "file");
    let path = url.and_then(|url| url.to_file_path().ok());
    path.unwrap_or_else(|| uri.replace('/', "%2F").into())
}

/// Links stay as they are spelled, since the editor knows the files by those names.
pub fn from_path(path: &Path) -> Uri {
    let absolute = std::path::absolute(path).unwrap_or(path.into());
    let mut plain = PathBuf::new();
    for part in absolute.components() {
        match part {
            Component::ParentDir => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    // A `..` after a link does not lead back.
    if plain != absolute && identity(&plain) != identity(path) {
        plain = identity(path);
    }
    Uri(Url::from_file_path(&plain).map_or_else(|()| plain.display().to_string(), String::from))
}

/// What all spellings of a file's path have in common. The file need not exist yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let real = path.canonicalize().ok().or_else(in_real_folder);
    real.unwrap_or_else(|| path.into())
}
