//! Throwaway crates, and the time that commands take on them.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use ll1_benches::commands::{REPOSITORY, Result, output};

/// A folder that is removed when this is dropped.
pub struct Scratch(PathBuf);

/// In seconds. The CPU time is that of all the command's processes, and depends far less on other load.
pub struct Time {
    pub cpu: f64,
    pub wall: f64,
}

impl Scratch {
    pub fn new() -> Result<Self> {
        let folder = env::temp_dir().join(format!("ll1-builds-{}", std::process::id()));
        fs::create_dir(&folder)?;
        Ok(Self(folder))
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.join(relative)
    }

    /// Writes a crate and fetches its dependencies. In all text, `$REPOSITORY` stands for that path.
    pub fn write_crate(
        &self,
        name: &str,
        dependencies: &str,
        files: &[(&str, &str)],
    ) -> Result<()> {
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n{dependencies}"
        );
        fs::create_dir_all(self.path(name).join("src"))?;
        for (file, text) in files.iter().chain([&("Cargo.toml", &*manifest)]) {
            fs::write(
                self.path(name).join(file),
                text.replace("$REPOSITORY", REPOSITORY),
            )?;
        }
        run(self.cargo(name, name).arg("fetch")).map(drop)
    }

    /// Cargo in a crate's folder. Commands with the same `target` share what they build.
    pub fn cargo(&self, name: &str, target: &str) -> Command {
        let mut command = Command::new(env!("CARGO"));
        command
            .current_dir(self.path(name))
            // Crates from a registry or from git are never compiled incrementally, but ours have a path here.
            .env("CARGO_INCREMENTAL", "0")
            .env("CARGO_TARGET_DIR", self.path("target").join(target));
        command
    }

    /// `ll1 generate`, unoptimised as build scripts and macros run the generator.
    pub fn generate(&self, grammar: &str, output: &str) -> Result<Time> {
        let manifest = format!("{REPOSITORY}/ll1-gen/Cargo.toml");
        run(self
            .cargo("", "ll1")
            .args(["build", "--manifest-path", &manifest]))?;
        run(Command::new(self.path("target/ll1/debug/ll1"))
            .current_dir(&self.0)
            .args(["generate", grammar, "-o", output]))
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if let Err(error) = fs::remove_dir_all(&self.0) {
            eprintln!("warning: cannot remove {}: {error}", self.0.display());
        }
    }
}

pub fn run(command: &mut Command) -> Result<Time> {
    let cpu = cpu_time_of_children();
    let start = Instant::now();
    output(command)?;
    Ok(Time {
        cpu: cpu_time_of_children() - cpu,
        wall: start.elapsed().as_secs_f64(),
    })
}

fn cpu_time_of_children() -> f64 {
    // SAFETY: `rusage` holds only numbers, and the call writes to nothing else.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_CHILDREN, &mut usage);
        usage
    };
    [usage.ru_utime, usage.ru_stime]
        .iter()
        .map(|time| time.tv_sec as f64 + time.tv_usec as f64 / 1e6)
        .sum()
}
