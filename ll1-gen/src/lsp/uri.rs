//! Between `file:` URIs and paths.

use std::path::{Component, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

use crate::base::files::identity;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A document that is no file, such as `untitled:1`, gets its URI for a path, where no file is.
pub fn to_path(Uri(uri): &Uri) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else {
        return uri.replace('/', "%2F").into();
    };
    let local = ["//localhost", "//"].into_iter().find_map(|authority| {
        let path = rest.strip_prefix(authority)?;
        path.starts_with('/').then_some(path)
    });
    let path = percent_decode_str(local.unwrap_or(rest)).decode_utf8_lossy();
    // `/c:/folder`
    let has_drive = cfg!(windows) && path.get(2..3) == Some(":");
    path[usize::from(has_drive)..].into()
}

/// Links stay as they are spelled, since the editor knows the files by those names.
pub fn from_path(path: &Path) -> Uri {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path)
        .unwrap_or(path.into())
        .components()
    {
        match part {
            Component::ParentDir => _ = plain.pop(),
            part => plain.push(part),
        }
    }
    // A `..` after a link does not lead back.
    if identity(&plain) != identity(path) {
        plain = identity(path);
    }
    let mut text = plain.to_string_lossy().into_owned();
    if cfg!(windows) {
        text = text.trim_start_matches(r"\\?\").replace('\\', "/");
    }
    let authority = match text.as_bytes() {
        [b'/', b'/', ..] => "",
        [b'/', ..] => "//",
        _ => "///",
    };
    Uri(format!(
        "file:{authority}{}",
        utf8_percent_encode(&text, ESCAPED)
    ))
}
