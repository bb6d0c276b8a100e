//! A thread with a service of its own, which does one job at a time. A grammar cannot leave the thread
//! that read it, so only texts go in, and only what the editor gets comes out.

use std::any::Any;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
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
    let thread = thread::Builder::new().stack_size(STACK);
    thread.spawn(move || run(&*subject, &jobs, tell))?;
    Ok(sender)
}

/// A service lasts until it is outdated, or panics.
fn run(subject: &dyn Subject, jobs: &Receiver<(Job, Workspace)>, tell: impl Fn(Done)) {
    let mut next = jobs.recv().ok();
    // Whether the last check is of an outdated service.
    let mut is_check_due = false;
    while let Some((_, workspace)) = &next {
        let workspace = workspace.clone();
        let mut serve = |service: &mut dyn Service| {
            while let Some((job, workspace)) = &next {
                let is_due =
                    matches!(job, Job::Check | Job::Poll) && std::mem::take(&mut is_check_due);
                let done = work(service, if is_due { &Job::Check } else { job }, workspace);
                // While a snapshot lives, an edit may have to copy its document.
                next = None;
                tell(done);
                next = jobs.recv().ok();
                if next.as_ref().is_some_and(|(_, it)| service.is_outdated(it)) {
                    is_check_due = true;
                    return;
                }
            }
        };
        let result = catch_unwind(AssertUnwindSafe(|| {
            subject.with_service(&workspace, &mut serve)
        }));
        if let Err(cause) = result {
            next.iter()
                .for_each(|(job, it)| tell(failed(job, it.revision, &*cause)));
            next = jobs.recv().ok();
        }
    }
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
