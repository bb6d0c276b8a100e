//! For the benchmarks that run other programs.

use std::path::{Path, PathBuf};
use std::process::Command;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

pub const REPOSITORY: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

/// What a command prints, if it succeeds.
pub fn output(command: &mut Command) -> Result<String> {
    let output = command
        .output()
        .map_err(|error| format!("{command:?}: {error}"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{command:?} failed:\n{complaint}").into());
    }
    Ok(String::from_utf8(output.stdout)?)
}

/// Builds the `ll1` command in the release profile, and tells where it is.
pub fn build_ll1() -> Result<PathBuf> {
    output(
        Command::new(env!("CARGO"))
            .args(["build", "--quiet", "--release", "--package", "ll1-gen"])
            .args(["--target-dir", "target"])
            .current_dir(REPOSITORY),
    )?;
    Ok(Path::new(REPOSITORY).join("target/release/ll1"))
}
