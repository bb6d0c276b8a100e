//! `log-summary < FILE` counts the entries of a log by level, and prints each error with the place that it was thrown
//! from. It holds one entry at a time, so the log may be larger than memory, or never end.
//!
//! ```text
//! 2026-03-01T10:00:00Z INFO [main] listening
//! 2026-03-01T10:00:02Z ERROR [worker-1] the order was not saved
//!     at store.Orders.save(Orders.java:41)
//!     at web.Checkout.post(Checkout.java:18)
//! ```

use std::collections::BTreeMap;
use std::io::{self, Read, Write};
use std::process::ExitCode;

struct Entry<'a> {
    time: &'a str,
    level: &'a str,
    message: &'a str,
    trace: Vec<&'a str>,
}

mod parser {
    ll1_macro::grammar! {
        use super::Entry;

        skip " ";
        #[label("end of line")]
        #[mode(main, message)] #[pop] token NEWLINE = r"(\r?\n)+";
        #[label("a time")]
        token TIME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}Z";
        #[label("a level")]
        token LEVEL = "DEBUG" | "INFO" | "WARN" | "ERROR";
        #[label("a thread")]
        #[push(message)] token THREAD = r"\[[^\]\r\n]+\]";
        #[label("a message")]
        #[mode(message)] token MESSAGE = r"[^\r\n]+";
        #[label("a line of a trace")]
        token TRACE = r"[ \t]+at [^\r\n]+";

        pub entry: Entry<'input> = time:TIME level:LEVEL THREAD message:MESSAGE end trace:(TRACE end)* {
            Entry { time, level, message: message.trim(), trace }
        };
        end = NEWLINE | EOF;
    }
}

/// Returns how many entries were broken.
fn summarise(
    mut log: impl Read,
    out: &mut impl Write,
    errors: &mut impl Write,
) -> io::Result<usize> {
    let mut stream = parser::ll1::stream_entry();
    let mut counts = BTreeMap::<String, u64>::new();
    let mut broken = 0;
    while !stream.is_finished() {
        stream.read_from(&mut log)?;
        while let Some(result) = stream.next() {
            match result {
                Ok(entry) => {
                    *counts.entry(entry.level.to_owned()).or_default() += 1;
                    if entry.level == "ERROR" {
                        let place = entry.trace.first().map_or("", |line| line.trim());
                        writeln!(
                            out,
                            "{}",
                            format!("{} {} {place}", entry.time, entry.message).trim_end()
                        )?;
                    }
                }
                Err(error) => {
                    broken += 1;
                    writeln!(errors, "{}\n", error.render("<stdin>", ""))?;
                }
            }
        }
    }
    for (level, count) in counts {
        writeln!(out, "{level}: {count}")?;
    }
    Ok(broken)
}

fn main() -> ExitCode {
    match summarise(io::stdin(), &mut io::stdout(), &mut io::stderr()) {
        Ok(broken) => ExitCode::from(u8::from(broken > 0)),
        Err(error) => {
            if error.kind() != io::ErrorKind::BrokenPipe {
                eprintln!("error: {error}");
            }
            ExitCode::from(2)
        }
    }
}

#[cfg(test)]
mod tests {
    const ENTRY: &str =
        "2026-03-01T10:00:02Z ERROR [w] not saved\n    at Orders.save(41)\n\tat post(18)\n";

    fn summary(log: &str) -> (String, String) {
        let (mut out, mut errors) = (Vec::new(), Vec::new());
        super::summarise(log.as_bytes(), &mut out, &mut errors).unwrap();
        (
            String::from_utf8(out).unwrap(),
            String::from_utf8(errors).unwrap(),
        )
    }

    #[test]
    fn entries_have_several_lines() {
        let (out, errors) = summary(&format!("{ENTRY}\r\n2026-03-01T10:00:03Z INFO [main] done"));
        assert_eq!(
            out,
            "2026-03-01T10:00:02Z not saved at Orders.save(41)\nERROR: 1\nINFO: 1\n"
        );
        assert_eq!(errors, "");
    }

    #[test]
    fn a_broken_entry_costs_only_itself() {
        for cut in 1.."2026-03-01T10:00:02Z ERROR [w]".len() {
            let broken = format!("{}\n    at lost(1)\n", &ENTRY[..cut]);
            let (out, errors) = summary(&format!("{}{broken}{ENTRY}", ENTRY.repeat(1000)));
            assert!(out.ends_with("ERROR: 1001\n"), "{cut}");
            assert_eq!(errors.matches("error:").count(), 1, "{errors}");
            assert!(
                errors.contains(&format!("3001 | {}", ENTRY[..cut].trim_end())),
                "{errors}"
            );
        }
    }
}
