//! A thread with a service of its own, which does one job at a time. A grammar cannot leave the thread
//! that read it, so only texts go in, and only what the editor gets comes out.

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Sender, channel};
use std::thread;

use lsp_types::CodeActionParams;

use super::findings::{Report, code_actions};
use super::rpc::{Answer, Reason, Refusal, Request};
use super::workspace::Workspace;
use super::{Service, Subject};

/// As much as a main thread has, and more: the stages recurse as deep as the limits allow.
const STACK: usize = 32 << 20;

pub enum Job {
    Check,
    /// A check, if a file has changed on the disk.
    Poll,
    Answer(Request),
}

pub enum Done {
    /// With the revision of the workspace that it is about.
    Report(Report, u64),
    Answer(Answer),
    Nothing,
}

pub type Jobs = Sender<(Job, Workspace)>;

/// Quick fixes come from the last check, so the worker that made it is asked.
pub fn needs_check(request: &Request) -> bool {
    request.method == "textDocument/codeAction"
}

pub fn spawn(subject: Arc<dyn Subject>, tell: impl Fn(Done) + Send + 'static) -> io::Result<Jobs> {
    let (sender, jobs) = channel::<(Job, Workspace)>();
    thread::Builder::new().stack_size(STACK).spawn(move || {
        let mut service = subject.service();
        for (job, workspace) in jobs {
            let done = catch_unwind(AssertUnwindSafe(|| work(&mut *service, &job, &workspace)));
            let done = done.unwrap_or_else(|cause| {
                service = subject.service();
                failed(&job, workspace.revision, &*cause)
            });
            // While a snapshot lives, an edit has to copy its document.
            drop(workspace);
            tell(done);
        }
    })?;
    Ok(sender)
}

fn work(service: &mut dyn Service, job: &Job, workspace: &Workspace) -> Done {
    match job {
        Job::Poll if !service.is_stale(workspace) => Done::Nothing,
        Job::Check | Job::Poll => Done::Report(service.check(workspace), workspace.revision),
        Job::Answer(request) if needs_check(request) => {
            Done::Answer(request.handle(|params: CodeActionParams| {
                let document = workspace.document(&params.text_document.uri)?;
                let findings = service.check(workspace).findings.remove(&document.uri);
                Some(code_actions(
                    &findings.unwrap_or_default(),
                    &params,
                    workspace,
                ))
            }))
        }
        Job::Answer(request) => Done::Answer(service.answer(request, workspace)),
    }
}

/// A panic costs one result, and not the editor's session.
fn failed(job: &Job, revision: u64, cause: &dyn Any) -> Done {
    let message = panic_message(cause);
    match job {
        Job::Answer(_) => Done::Answer(Err(Refusal(Reason::InternalError, message))),
        Job::Check | Job::Poll => {
            let report = Report {
                trouble: Some(message),
                ..Report::default()
            };
            Done::Report(report, revision)
        }
    }
}

pub fn panic_message(cause: &dyn Any) -> String {
    let owned = cause.downcast_ref::<String>().map(String::as_str);
    let why = owned
        .or(cause.downcast_ref::<&str>().copied())
        .unwrap_or("a panic");
    format!("The server has met a bug of its own: {why}. Its standard error says where.")
}
